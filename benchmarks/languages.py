"""Accuracy in other languages, on test: python benchmarks/languages.py DATA WORK [PART...]

The parts are `planted`, `best`, `told`, `recognised`, `dropped`, `transcribe`, `commands`, `hour` and `speed`.
`planted` also rewrites the figures that `misheard languages` shows. It needs `verify_accuracy.py`'s English results.
"""

import json
import sys
from pathlib import Path

import numpy as np
from harness import joined_audio, print_table, results_of, rows, run, write_rows

import misheard
from misheard.acoustic.clip import Clip
from misheard.acoustic.decoder import Decoder
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.runtime import Runtime
from misheard.audio.decode import load_audio
from misheard.calibration.measured import MEASURED_FILE
from misheard.text.codes import WHISPER_LANGUAGES
from misheard.text.tokens import tokenize

PLANTED = "languages/test.planted.jsonl"


def clips(data: Path) -> list[dict]:
    """Each recording once, with its right text."""
    kept = ("id", "audio_filepath", "duration", "language", "speaker")
    own = {
        row["audio_filepath"]: {key: row[key] for key in kept} | {"text": row["reference"]}
        for row in rows(data / PLANTED)
    }
    return list(own.values())


def by_language(labelled: list[dict], results: Path, work: Path, **options) -> dict[str, dict]:
    found, reports = misheard.read_results(results), {}
    for language in [*dict.fromkeys(row["language"] for row in labelled), "all"]:
        own = {row["id"]: row for row in labelled if language in ("all", row["language"])}
        manifest = write_rows(work / "one-language.jsonl", list(own.values()))
        reports[language] = misheard.evaluate(manifest, [one for one in found if one.id in own], **options)
    return reports


def print_words(reports: dict[str, dict], section: str = "words") -> None:
    lines = []
    for language, report in reports.items():
        own = report[section]
        interval = (
            "{:.2f} to {:.2f}".format(*own["intervals"]["ap"]) if "ap" in own.get("intervals", ()) else ""
        )
        figures = own.get("ap"), interval, own.get("nce"), own.get("ece"), f"{own['false_rejection']:.1%}"
        lines.append([language, own["items"], own["wrong"], *figures])
    print_table(
        ["Language", "Items", "Wrong", "AP", "Interval", "NCE", "Calibration error", "Right doubted"], lines
    )


def planted(data: Path, work: Path) -> None:
    reports = by_language(rows(data / PLANTED), results_of("verify", data / PLANTED, work), work)
    print_words(reports)
    english = data / "commonvoice/test.planted.jsonl"
    reports["en"] = misheard.evaluate(english, work / "verify-commonvoice-test.planted.jsonl")
    measured = {}
    for language in sorted(set(reports) - {"all"}):
        words = reports[language]["words"]
        ap, low, high = np.round([words["ap"], *words["intervals"]["ap"]], 3).tolist()
        measured[language] = {"ap": ap, "low": low, "high": high}
    MEASURED_FILE.write_text(json.dumps(measured, indent=1) + "\n")


def best(data: Path, work: Path) -> None:
    """On the first copy of each clip, beside the default. Needs `planted` to have run."""
    half = rows(data / PLANTED)[::2]
    results = results_of("verify", write_rows(work / "half.jsonl", half), work, "--quality", "best")
    for found in (work / "verify-languages-test.planted.jsonl", results):
        print_words(by_language(half, found, work))


def told(data: Path, work: Path) -> None:
    """With no `language` in the manifest: from the text and the audio, and from the audio alone."""
    lines = []
    for command, labelled in (("verify", rows(data / PLANTED)[::2]), ("transcribe", clips(data))):
        manifest = write_rows(work / "untold.jsonl", [row | {"language": None} for row in labelled])
        pairs = zip(labelled, misheard.read_results(results_of(command, manifest, work)), strict=True)
        right = [(row["language"], getattr(out, "language", None) == row["language"]) for row, out in pairs]
        shares = (
            np.mean([same for language, same in right if (language == "rw") == rw]) for rw in (False, True)
        )
        lines.append([command, *(f"{share:.1%}" for share in shares)])
    print_table(["Command", "Told rightly, rw aside", "rw"], lines)


def recognised(data: Path, work: Path) -> None:
    """The real errors of Whisper tiny."""
    tiny, labelled = Decoder(Encoder("openai/whisper-tiny", Runtime())), []
    for row in (row for row in clips(data) if row["language"] in WHISPER_LANGUAGES):
        heard = tiny.decoding(Clip(load_audio(row["audio_filepath"])), row["language"]).transcribe(
            row["text"]
        )
        labelled.append(row | {"text": heard.replace("\ufffd", ""), "reference": row["text"]})
    manifest = write_rows(work / "tiny.jsonl", labelled)
    print_words(by_language(labelled, results_of("verify", manifest, work), work))


def dropped(data: Path, work: Path) -> None:
    """One word, or two characters of an unspaced script, is taken out of each right text."""
    rng, labelled = np.random.default_rng(0), []
    for row in clips(data):
        items = [token.text for token in tokenize(row["text"], row["language"]) if token.readings]
        size = 2 if row["language"] in ("ja", "zh") else 1
        if len(items) > size:
            at = int(rng.integers(len(items) - size + 1))
            labelled.append(
                row | {"text": " ".join(items[:at] + items[at + size :]), "wrong": [], "missing": [at]}
            )
    manifest = write_rows(work / "dropped.jsonl", labelled)
    print_words(by_language(labelled, results_of("verify", manifest, work), work), "omissions")


def transcribe(data: Path, work: Path) -> None:
    manifest = write_rows(work / "spoken.jsonl", clips(data))
    reports = by_language(clips(data), results_of("transcribe", manifest, work), work, kind="transcribe")
    lines = [
        [name, one["recognition"]["wer"], *map(one["words"].get, ("ap", "nce", "ece"))]
        for name, one in reports.items()
    ]
    print_table(["Language", "WER", "AP", "NCE", "Calibration error"], lines)


def commands(data: Path, work: Path) -> None:
    """Half of a language's sentences are the grammar, with their planted copies as near rivals. All are spoken."""
    model, lines = misheard.Model(cache=work / "cache"), []
    for language in ("de", "es", "ru", "ja"):
        own = [row for row in clips(data) if row["language"] == language]
        inside = {row["text"] for row in own[::2]}
        near = [row["text"] for row in rows(data / PLANTED) if row["reference"] in inside]
        grammar = misheard.Grammar(sorted({*inside, *near}), model=model.in_language(language))
        results = [misheard.listen(grammar, row["audio_filepath"]) for row in own]
        is_right = [
            _letters(result.text) == _letters(row["text"]) for row, result in zip(own, results, strict=True)
        ]
        accepted = [result.accepted for result in results]
        understood = np.logical_and(is_right, accepted)
        lines.append([language, len(own), f"{understood[::2].mean():.0%}", sum(accepted) - understood.sum()])
    print_table(["Language", "Clips", "Inside and accepted", "Wrongly accepted"], lines)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def hour(data: Path, work: Path) -> None:
    """German's clips, again and again in new orders."""
    own, rng = [row for row in rows(data / PLANTED) if row["language"] == "de"], np.random.default_rng(0)
    order = [own[index] for _ in range(12) for index in rng.permutation(len(own))]
    order = order[: np.searchsorted(np.cumsum([row["duration"] for row in order]), 3600) + 1]
    (audio, text, homes), output = joined_audio(order, work), work / "hour-de.jsonl"
    cost = run("verify", audio, text, "-o", output)
    (result,) = misheard.read_results(output)
    wrong = [index in row["wrong"] for row in order for index in range(len(row["text"].split()))]
    labelled = {"id": result.id, "text": result.text, "wrong": np.flatnonzero(wrong).tolist()}
    words = misheard.evaluate(write_rows(work / "hour-labels.jsonl", [labelled]), [result], resamples=0)[
        "words"
    ]
    timed = [
        (word, home)
        for word, home, bad in zip(result.words, homes, wrong, strict=True)
        if word.confidence and not bad
    ]
    home = np.mean(
        [word.start is not None and a <= (word.start + word.end) / 2 <= b for word, (a, b) in timed]
    )
    figures = (
        f"{home:.2%}",
        words["ap"],
        f"{words['false_rejection']:.1%}",
        round(cost.peak_megabytes),
        round(cost.cpu_seconds),
    )
    header = [
        "Minutes",
        "Told",
        "Right words in their own clip",
        "AP",
        "Right doubted",
        "Peak MB",
        "CPU seconds",
    ]
    print_table(header, [[round(homes[-1][1] / 60), result.language, *figures]])


def speed(data: Path, work: Path) -> None:
    """Whole processes on one thread, beside `--quality fast` on English clips of the same corpus."""
    english, many = rows(data / "commonvoice/test.planted.jsonl")[:80], rows(data / PLANTED)[::9]
    untold = [row | {"language": None} for row in many]
    lines = []
    for name, own, quality in (
        ("English", english, "fast"),
        ("Twelve", many, "balanced"),
        ("Untold", untold, "balanced"),
    ):
        manifest, output = write_rows(work / "timed.jsonl", own), work / "timed-results.jsonl"
        cost = run("verify", manifest, "-o", output, "--threads", 1, "--quality", quality)
        minutes = sum(row["duration"] for row in own) / 60
        lines.append([name, round(minutes, 1), cost.cpu_seconds / minutes, round(cost.peak_megabytes)])
    print_table(["Clips", "Minutes", "CPU seconds a minute", "Peak MB"], lines)


if __name__ == "__main__":
    every = planted, best, told, recognised, dropped, transcribe, commands, hour, speed
    parts = {part.__name__: part for part in every}
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
