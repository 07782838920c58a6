"""A result on a terminal: the text with its doubts marked, then a line for each. Marks do not need colour."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from misheard.cli.messages import isolated, printable
from misheard.formats.results.marks import alternatives_note, is_doubted, is_unclear, likely_omissions
from misheard.html_text import kind_note, percent
from misheard.layout import direction, joined, spaces_around
from misheard.records import Omission, Result, Seconds

_WRONG, _MISSING, _UNCLEAR = "bold red", "bold yellow", "italic magenta"
_QUOTED_WORDS = 8
_QUOTED_CHARACTERS = 80  # for a script without spaces
_RIGHT_TO_LEFT_MARK = "\u200f"
Row = tuple[Seconds | None, Text, float, str | None]


@cache
def console() -> Console:
    return Console(highlight=False)


def show_verified(result: Result, threshold: float) -> None:
    show_heading(result)
    omissions = _omissions(result, threshold)
    console().print(Padding(_marked(result, omissions, threshold), (1, 0, 1, 2), expand=False))
    show_doubts(result, threshold, Text.assemble(("[~ …]", _UNCLEAR), " "))


def _omissions(result: Result, threshold: float) -> dict[int, Omission]:
    return {omission.before: omission for omission in likely_omissions(result, threshold)}


def show_heading(result: Result) -> None:
    verdict = Text("accepted", "green") if result.accepted else Text("doubted", _WRONG)
    figure = (
        f"{result.measure} {result.confidence:.2f}"
        if result.measure
        else f"{percent(result.confidence)} likely to have no error"
    )
    console().print(
        Text.assemble((isolated(printable(result.id)), "bold"), "  ", verdict, (f"  {figure}", "dim"))
    )


def show_doubts(result: Result, threshold: float, unclear_mark: Text | str = "") -> None:
    table = Table(box=None, header_style="dim", pad_edge=False, padding=(0, 3, 0, 0))
    for title in ("time", "doubt", result.measure or "text is right", "heard"):
        table.add_column(title, justify="left" if title in ("doubt", "heard") else "right")
    for start, doubt, confidence, heard in _doubts(result, _omissions(result, threshold), threshold):
        figure = f"{confidence:.2f}" if result.measure else percent(confidence)
        table.add_row(clock(start), doubt, figure, Text(isolated(printable(heard or "")), "cyan"))
    if table.row_count:
        console().print(Padding(table, (0, 0, 1, 2), expand=False))
    if unclear := sum(is_unclear(word, threshold) for word in result.words):
        words = sum(word.confidence is not None for word in result.words)
        legend = Text.assemble(unclear_mark, f"{unclear:,} of {words:,} words could not be checked")
        console().print(Padding(legend, (0, 0, 1, 2), expand=False))


def _marked(result: Result, omissions: dict[int, Omission], threshold: float) -> Text:
    """Unclear words come in runs, and each run shares one pair of brackets."""
    # A terminal's lines run from left to right. These marks keep the parts of a line in the opposite order.
    edge = _RIGHT_TO_LEFT_MARK if direction(result.text) == "rtl" else ""
    marked = Text(edge)
    for number, (style, run) in enumerate(
        groupby(_styled(result, omissions, threshold), lambda part: part[1])
    ):
        parts, _, spaces = zip(*run, strict=True)
        shown = [printable(part) for part in parts]
        text = joined(map(isolated, shown) if style in (_WRONG, _MISSING) else shown, spaces)
        marked.append(spaces[0] if number else "")
        marked.append((isolated(f"[~ {text}]") if style == _UNCLEAR else text) + edge, style)
    return marked


def _styled(
    result: Result, omissions: dict[int, Omission], threshold: float
) -> Iterator[tuple[str, str, str]]:
    """Each part, its style, and the space before it."""
    for index, space in enumerate(spaces_around([word.word for word in result.words], result.text)):
        if omission := omissions.get(index):
            heard = (omission.heard or "…").split()
            quoted = " ".join(heard[:_QUOTED_WORDS])[:_QUOTED_CHARACTERS]
            quoted += " …" * (quoted != " ".join(heard))
            yield f"[+ {quoted}{kind_note(omission.kind)}]", _MISSING, space
        for word in result.words[index : index + 1]:
            if is_doubted(word, threshold):
                yield f"[{word.word}?]", _WRONG, space
            elif is_unclear(word, threshold):
                yield word.word, _UNCLEAR, space
            else:
                yield word.word, "dim" if word.confidence is None else "", space


def _doubts(result: Result, omissions: dict[int, Omission], threshold: float) -> Iterator[Row]:
    for index in range(len(result.words) + 1):
        if omission := omissions.get(index):
            yield omission.start, Text("(left out)", _MISSING), 1 - omission.probability, omission.heard
        for word in result.words[index : index + 1]:
            typed = isolated(printable(word.word))
            if word.confidence is not None and word.confidence < threshold:
                heard = (
                    alternatives_note(word) or word.heard or ("(not said)" if word.start is None else None)
                )
                yield word.start, Text(typed, _WRONG), word.confidence, heard
                continue
            for phone in word.phones:
                if phone.confidence < threshold:
                    heard = phone.heard or ("(not said)" if phone.start is None else None)
                    name = Text.assemble(f"{typed} ", (f"/{printable(phone.phone)}/", _WRONG))
                    yield phone.start, name, phone.confidence, heard
            for gap in word.missing_phones:
                if 1 - gap.probability < threshold:
                    name = Text.assemble(f"{typed} ", ("(phone left out)", _MISSING))
                    yield gap.start, name, 1 - gap.probability, gap.heard


def clock(time: Seconds | None) -> str:
    if time is None:
        return "-"
    minutes, hundredths = divmod(round(time * 100), 6000)
    whole = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else minutes
    return f"{whole}:{hundredths / 100:05.2f}"
