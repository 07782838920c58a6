"""A transcript in a table, a row for each segment or word: Whisper's TSV, a spreadsheet, or misheard's own CSV."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

from misheard.errors import InputError
from misheard.formats.results.marks import is_doubted, is_unclear
from misheard.formats.syntax.cells import Cell
from misheard.formats.syntax.delimited import DELIMITERS, Table, split_cells, table_cells, table_from
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.names import AUDIO_NAMES, SPEAKER_NAMES, TEXT_NAMES
from misheard.formats.syntax.times import TimeColumn, time_columns
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import TimedWord, as_passages, in_time_order
from misheard.formats.transcripts.speakers import is_name
from misheard.records import Failure, Result

_TEXT_NAMES = (*TEXT_NAMES, "utterance", "dialogue", "content", "annotation", "label", "word")
_LONE_TIMES = ("time", "timestamp", "timecode")
_NOT_THE_TEXT = re.compile(
    r"speaker|spk|name|who|talker|participant|character|role|note|comment|file|path|lang|(?<![a-z])id\b", re.I
)
_TITLE_LINES = 20
_GROUPED_DIGITS = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")
# Times that are whole numbers and mostly this far apart are milliseconds.
_LEAST_MILLISECONDS = 50
_ESCAPED_FORMULA = re.compile(r"""(?:^|(?<=;))'(?=[ "]*[=+\-@＝＋－＠])""")

_COLUMNS = (
    *("id", "audio_filepath", "speaker", "kind", "index", "word", "start", "end", "confidence", "doubted"),
    *("heard", "phones", "late", "text_confidence", "accepted", "note", "unclear", "omission_kind"),
)
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# Spreadsheets in much of the world split at semicolons, whatever the quotes say.
_FORMULA_AFTER_SEPARATOR = re.compile(r"""(?<=[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])""")


def _read(file: TranscriptFile) -> Parsed | None:
    """None unless a header near the top names a text and its start or speaker, or a start and an end."""
    table, path = _table(file.text), file.path
    if table is None or table.header is None:
        return None
    names = table.header.cells
    heading, times = _heading(names), _times(names)
    rows = [(row.line, _fields(row.cells, names, table.delimiter)) for row in table.rows]
    if len({row.label(*AUDIO_NAMES) for _, row in rows} - {None}) > 1:
        raise InputError(f"{path}: lists several recordings; give it as a corpus, without a recording")
    text_key = _text_key(table)
    if text_key is None:
        raise InputError(
            f"{path}: is a table of times without a column called text; add one, or rename its column of words"
        )
    is_ours = "doubted" in heading and "kind" in heading
    per_second = 1 if is_ours else _per_second([row for _, row in rows], times, path)
    said = []
    for line, row in rows:
        try:
            if not is_ours or row.get("kind") == "word":
                said.append(_said(row, text_key, times, per_second, is_ours))
        except InputError as error:
            raise InputError(f"{path}:{line}: {error}") from None
    if len(said) > 1 and not any(one.text for one in said):
        raise InputError(f"{path}: its column {text_key!r} is empty; fill in what is said")
    passages = as_passages(said)
    return "table", passages if any(one.start is None for one in passages) else in_time_order(passages)


def _refuse_by_name(file: TranscriptFile) -> None:
    if file.path.suffix.lower() in (".csv", ".tsv") and "\n" in file.text.strip():
        raise InputError(
            f"{file.path}: is a table without columns called start and text; name them so, give it alone if it is "
            "a corpus, or name it .txt if it is plain text"
        )


def _table(text: str) -> Table | None:
    for number, line in enumerate(text[:20_000].split("\n")[:_TITLE_LINES]):
        for delimiter in DELIMITERS:
            cells = split_cells(line, delimiter)
            heading, roles = _heading(cells), _times(cells).keys()
            has_text, has_start = heading.key(*_TEXT_NAMES), roles & {"start", "offset"}
            has_more = roles & {"end", "duration"} or heading.key(*SPEAKER_NAMES)
            if (has_start and has_text) or (has_more and (has_start or has_text)):
                table = table_from(text.split("\n"), number, delimiter, has_header=True)
                # "Start, stop" may be a line of speech.
                if has_text or any(re.search(r"\d", row.raw) for row in islice(table.rows, 1)):
                    return table
    return None


def _heading(names: Sequence[str]) -> Fields:
    return Fields(dict.fromkeys(names, ""))


def _times(names: Sequence[str]) -> Mapping[str, TimeColumn]:
    times, lone = time_columns(tuple(names)), _heading(names).key(*_LONE_TIMES)
    return times or ({"start": TimeColumn(lone, None)} if lone else {})


def _text_key(table: Table) -> str | None:
    """The heading of the text: a usual one, or else that of the only column that holds phrases."""
    names = table.header.cells if table.header else []
    columns = {
        name: [cell for row in table.rows[:200] for cell in row.cells[at : at + 1] if cell]
        for at, name in enumerate(names)
    }
    if key := _heading(names).key(*_TEXT_NAMES):
        # Diarisers put the speaker under these headings.
        is_vague, cells = key.lower() in ("label", "annotation"), columns[key]
        return None if is_vague and len(set(cells)) < len(cells) and all(map(is_name, cells)) else key
    worded = [
        name
        for name, cells in columns.items()
        if not _NOT_THE_TEXT.search(name)
        and any(re.search(r"[^\W\d_]\S* \S", cell) and not is_name(cell) for cell in cells)
    ]
    return worded[0] if len(worded) == 1 else None


def _fields(cells: Sequence[str], names: Sequence[str], delimiter: str) -> Fields:
    """Cells beyond the header's are the last one's own delimiters, as where whisper.cpp writes `\\"`."""
    last = len(names) - 1
    if any(cells[last + 1 :]):
        cells = [*cells[:last], f"{delimiter} ".join(cells[last:])]
    return Fields(
        dict.fromkeys(names) | {name: cell or None for name, cell in zip(names, cells, strict=False)}
    )


def _per_second(rows: Sequence[Fields], times: Mapping[str, TimeColumn], path: Path) -> int:
    """For headings without a unit. Whisper's are in milliseconds."""
    keys = [column.key for column in times.values() if column.per_second is None]
    values = [value for row in rows for key in keys if (value := row.values[key])]
    bare = [value for value in values if not _GROUPED_DIGITS.fullmatch(value)]
    if 0 < len(bare) < len(values) and all(value.isdigit() and len(value) < 4 for value in bare):
        example = next(value for value in values if not value.isdigit())
        raise InputError(
            f"{path}: the time {example} may be seconds or milliseconds; add (s) to the headings, "
            "or write milliseconds without separators"
        )
    try:
        numbers = sorted(
            {number for row in islice(rows, 1000) for key in keys if (number := row.number(key))}
        )
    except InputError:
        return 1
    steps = [later - earlier for earlier, later in zip([0.0, *numbers], numbers, strict=False)]
    is_whole = all(number.is_integer() for number in numbers)
    return 1000 if steps and is_whole and median(steps) >= _LEAST_MILLISECONDS else 1


def _said(
    row: Fields, text_key: str, times: Mapping[str, TimeColumn], per_second: int, is_ours: bool
) -> TimedWord:
    found = {role: column.seconds(row, per_second) for role, column in times.items()}
    start, end, duration = found.get("start", found.get("offset")), found.get("end"), found.get("duration")
    if end is None and start is not None and duration is not None:
        end = start + duration
    text, speaker = row.text(*_TEXT_NAMES, text_key) or "", row.label(*SPEAKER_NAMES)
    if is_ours:  # its confidences are not a second opinion
        return TimedWord(_ESCAPED_FORMULA.sub("", text), start, end, speaker=speaker)
    if '\\"' in text:
        text = text.removeprefix('"').removesuffix('"').replace('\\"', '"')
    return TimedWord(text, start, end, row.number("probability", "confidence", "conf"), speaker)


def _lines(outcomes: Iterable[Result | Failure], threshold: float, delimiter: str = ",") -> Iterator[str]:
    """A row for each word, omission and failure."""
    line = io.StringIO()
    writer = csv.DictWriter(line, _COLUMNS, delimiter=delimiter)
    line.write("\ufeff")  # without it Excel takes the file for a legacy code page
    writer.writeheader()
    for outcome in outcomes:
        writer.writerows(
            {key: _for_a_spreadsheet(value) for key, value in row.items()}
            for row in _rows(outcome, threshold)
        )
        yield line.getvalue()
        line.seek(0)
        line.truncate()
    yield line.getvalue()


def _for_a_spreadsheet(value: Any) -> Any:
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
        | {"omission_kind": one.kind}
        for one in result.omissions
    ]
    words: list[dict[str, Any]] = [
        {"kind": "word", "index": index, "word": word.word, "start": word.start, "end": word.end}
        | {"confidence": word.confidence, "doubted": is_doubted(word, threshold), "heard": word.heard}
        | {"phones": " ".join(f"{phone.phone}:{phone.confidence:.2f}" for phone in word.phones)}
        | {"unclear": is_unclear(word, threshold) and not is_doubted(word, threshold)}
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


def _cells(raw: str) -> Iterator[Cell]:
    """The text's column alone: a heading or a time may be spelled like a word, and cannot take a mark."""
    table = _table(raw)
    if table is None or table.header is None:
        return
    names = table.header.cells
    wanted = names.index(_text_key(table) or "")
    body = sum(len(line) + 1 for line in raw.split("\n")[: table.header.line])
    column = end = 0
    for cell in table_cells(raw, table.delimiter):
        column, end = 0 if "\n" in raw[end : cell.start] else column + 1, cell.end
        if cell.start >= body and min(column, len(names) - 1) == wanted:
            yield cell


TIMED_TABLE = Format(
    read=_read,
    fallback=_refuse_by_name,
    cells=_cells,
    corpus_writers={".csv": _lines, ".tsv": partial(_lines, delimiter="\t")},
)
