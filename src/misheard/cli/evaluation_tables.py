"""An evaluation's report as tables for a terminal."""

from collections.abc import Iterator
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from misheard.cli.messages import printable

Report = dict[str, Any]

_KINDS = {
    "verify": "Verified transcripts",
    "transcribe": "Recogniser output",
    "phones": "Phones",
    "commands": "Voice commands",
}
_EDITS = {
    "reference_words": "In the reference",
    "substitutions": "Substituted",
    "deletions": "Deleted",
    "insertions": "Inserted",
    "wer": "Error rate",
    "ser": "Utterances with an error",
}
_COMMANDS = {
    "cer": "Confidence error rate (CER)",
    "understood_and_accepted": "In grammar: understood and accepted",
    "far_iv": "In grammar: misunderstood but accepted (FAR)",
    "frr_iv": "In grammar: understood but rejected (FRR)",
    "odr": "Outside the grammar: rejected (ODR)",
}
_RECOGNITION = {
    "recognition": "Words",
    "spoken_recognition": "Words as spoken",
    "phone_recognition": "Phones",
}
_DETECTION = {
    "words": "Words",
    "spoken_words": "Words as spoken",
    "timed_words": "Words by time",
    "phones": "Phones",
    "timed_phones": "Phones by time",
    "omissions": "Omissions",
    "slots": "Slots",
    "utterances": "Utterances",
}
_SHOWN_ACCEPTANCES = (1, 0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.5)
_SHOWN_CONFUSIONS = 10
_UNDEFINED = "n/a"
_LABEL_WIDTH, _COLUMN_WIDTH = 30, 24


def print_report(report: Report, console: Console | None = None) -> None:
    console = console or Console(highlight=False)
    for part in _parts(report, console.width):
        console.print(part)
        console.print()


def _parts(report: Report, width: int) -> Iterator[RenderableType]:
    yield _heading(report)
    per_table = max(1, (width - _LABEL_WIDTH) // _COLUMN_WIDTH)
    for title, columns, rows in (
        ("Commands", {"commands": ""}, _COMMANDS),
        ("Recognition", _RECOGNITION, _EDITS),
        ("Agreement with people", {"phone_scores": "Phones"}, {"pearson": "Pearson correlation"}),
        ("Finding errors", _DETECTION, _detection_rows(report)),
    ):
        present = [(heading, report[name]) for name, heading in columns.items() if name in report]
        for first in range(0, len(present), per_table):
            yield _figures(title, present[first : first + per_table], rows)
    main = next((name for name in _DETECTION if name in report), None)
    if main and report[main]["wrong"]:
        yield _curve(_DETECTION[main], report[main]["curve"])
    if report.get("confusions"):
        yield _confusions(report["confusions"], report["threshold"])
    yield Text("\n".join(_remarks(report)), "dim")


def _heading(report: Report) -> Text:
    records = report["records"]
    heading = Text.assemble((_KINDS[report["kind"]], "bold"), f": {records['scored']:,} scored")
    for key in ("failed", "unusable", "missing", "unlabelled"):
        if records[key]:
            heading.append(", ").append(f"{len(records[key]):,} {key}", "bold yellow")
    return heading


def _detection_rows(report: Report) -> dict[str, str]:
    threshold, accepted = f"{report['threshold']:g}", f"{100 * report['acceptance']:g}% accepted"
    calibration = {"nce": "Normalised cross entropy", "ece": "Calibration error"}
    return {
        "items": "Items",
        "wrong": "Wrong",
        "ap": "Average precision",
        "auc": "AUC",
        "eer": "Equal error rate",
        **({} if report["measure"] or report["balanced"] else calibration),
        "cer": f"Confidence errors at {threshold}",
        "false_rejection": f"Right, but below {threshold}",
        "false_acceptance": f"Wrong, but not below {threshold}",
        "unclear": "Unclear",
        "unnoticed": "Wrong, not doubted or unclear",
        "recall": f"Recall, {accepted}",
        "accuracy": f"Accuracy, {accepted}",
        "balanced_error": "Balanced: lowest error",
        "balanced_area": "Balanced: area (0.25 is best)",
    }


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="bold cyan")
    table.add_column(first)
    for heading in others:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _figures(title: str, columns: list[tuple[str, Report]], rows: dict[str, str]) -> Table:
    table = _table(title)
    for heading, _ in columns:
        table.add_column(heading, overflow="fold")
    for key, label in rows.items():
        if any(key in section for _, section in columns):
            table.add_row(label, *(_cell(one.get(key), one["intervals"].get(key)) for _, one in columns))
    return table


def _cell(value: float | None, interval: list[float] | None = None) -> Text:
    if value is None:
        return Text(_UNDEFINED, "dim")
    if isinstance(value, int):
        return Text(f"{value:,}")
    if interval is None:
        return Text(f"{value:.3f}")
    return Text.assemble((f"{value:.3f}", "bold"), (f" ({interval[0]:.3f}, {interval[1]:.3f})", "dim"))


def _curve(name: str, curve: Report) -> Table:
    table = _table(f"{name} accepted", "Recall", "Accuracy", "Wrong decisions")
    for index, acceptance in enumerate(curve["acceptance"]):
        if acceptance in _SHOWN_ACCEPTANCES:
            table.add_row(
                f"{acceptance:.0%}", *(_cell(curve[key][index]) for key in ("recall", "accuracy", "error"))
            )
    return table


def _confusions(pairs: list[Report], threshold: float) -> Table:
    table = _table("Phone said", "Written as", "Times", f"Accepted at {threshold:g}", "Confusion")
    for pair in pairs[:_SHOWN_CONFUSIONS]:
        phones = (Text(printable(pair[key])) for key in ("said", "written"))
        table.add_row(*phones, *(_cell(pair[key]) for key in ("items", "accepted", "rate")))
    return table


def _remarks(report: Report) -> Iterator[str]:
    if drawn := report["bootstrap"]:
        groups = f"{drawn['groups']:,} {drawn['unit']}s"
        yield f"In brackets: {drawn['level']:.0%} intervals, from resampling {groups}."
    else:
        yield "No intervals: they take 10 utterances or more, and --resamples above 0."
    if report["measure"]:
        yield f"No calibration figures: {printable(report['measure'])} is a measure, not a probability."
    if report["balanced"]:
        yield "Items are a balanced random draw, which has no calibration figures."
