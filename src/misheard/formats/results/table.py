"""CSV and TSV for spreadsheets: a row for each word, omission and failure."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from misheard.formats.results.marks import is_doubted
from misheard.records import Failure, Result

COLUMNS = (
    *("id", "audio_filepath", "speaker", "kind", "index", "word", "start", "end", "confidence", "doubted"),
    *("heard", "phones", "late", "text_confidence", "accepted", "note"),
)
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# Spreadsheets in much of the world split at semicolons, whatever the quotes say.
_FORMULA_AFTER_SEPARATOR = re.compile(r"""(?<=[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])""")


def table_lines(
    outcomes: Iterable[Result | Failure], threshold: float, delimiter: str = ","
) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.DictWriter(line, COLUMNS, delimiter=delimiter)
    line.write("\ufeff")  # without it Excel takes the file for a legacy code page
    writer.writeheader()
    for outcome in outcomes:
        writer.writerows(
            {key: _cell(value) for key, value in row.items()} for row in _rows(outcome, threshold)
        )
        yield line.getvalue()
        line.seek(0)
        line.truncate()
    yield line.getvalue()


def _cell(value: Any) -> Any:
    """An apostrophe in front makes a spreadsheet show a formula as text."""
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else value
    return "'" * bool(_FORMULA.match(value)) + _FORMULA_AFTER_SEPARATOR.sub("'", value)


def _rows(result: Result | Failure, threshold: float) -> list[dict[str, Any]]:
    if isinstance(result, Failure):
        return [{"id": result.id, "kind": "error", "note": result.error}]
    # An omission's confidence is that nothing is missing, so that low is bad all down the column.
    rows: list[dict[str, Any]] = [
        {"kind": "omission", "index": one.before, "start": one.start, "end": one.end, "heard": one.heard}
        | {"confidence": round(1 - one.probability, 6), "doubted": 1 - one.probability < threshold}
        for one in result.omissions
    ]
    words: list[dict[str, Any]] = [
        {"kind": "word", "index": index, "word": word.word, "start": word.start, "end": word.end}
        | {"confidence": word.confidence, "doubted": is_doubted(word, threshold), "heard": word.heard}
        | {"phones": " ".join(f"{phone.phone}:{phone.confidence:.2f}" for phone in word.phones)}
        for index, word in enumerate(result.words)
    ]
    for cue in result.segments or ():
        for row in words[cue.first : cue.stop]:
            row.update(speaker=cue.speaker or result.speaker, late=cue.late)
    rows = sorted(rows + words, key=lambda row: row["index"]) or [{"kind": "empty"}]
    slots = json.dumps(dict(result.slots), ensure_ascii=False) if result.slots else None
    rows[0]["note"] = " | ".join(filter(None, (result.intent, slots, *result.warnings)))
    shared = {"id": result.id, "audio_filepath": result.audio_filepath, "speaker": result.speaker}
    return [
        shared | row | {"text_confidence": result.confidence, "accepted": result.accepted} for row in rows
    ]
