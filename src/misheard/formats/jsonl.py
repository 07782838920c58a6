"""JSON Lines: manifests in, results in and out."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.manifest_rows import Columns
from misheard.formats.json_values import Fields, json_values
from misheard.formats.results.typed_records import typed
from misheard.io.files import read_text, without_wrapping, write_lines
from misheard.records import RESULT_FORMAT, Failure, Result, Utterance

Row = tuple[int, dict[str, Any] | InputError]
"""A line's number and its object, or its error, so that one bad line need not stop the rest."""


def read_rows(path: Path) -> Iterator[Row]:
    return parse_rows(without_wrapping(read_text(path)), path)


def parse_rows(text: str, path: Path) -> Iterator[Row]:
    """A JSON list, or objects spread over several lines, are numbered by their place."""
    if not _has_a_row_on_each_line(text):
        for number, row in enumerate(json_values(text, path), 1):
            yield number, row if isinstance(row, dict) else _bad_row(path, number, "not a JSON object")
        return
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            cause = None if isinstance(row, dict) else "not a JSON object"
        except (ValueError, RecursionError) as error:
            cause = f"not valid JSON ({getattr(error, 'msg', 'too large')})"
        yield number, _bad_row(path, number, cause) if cause else row


def _has_a_row_on_each_line(text: str) -> bool:
    return not re.match(r'\s*(?:\[\s*\{|\{[ \t]*\n\s*")', text)


def _bad_row(path: Path, number: int, cause: str) -> InputError:
    return InputError(f"{path}:{number}: {cause}; write one object on each line")


def row_id(row: dict[str, Any], number: int) -> str:
    """A row's `id`, or else its line number."""
    return str(number if row.get("id") is None else row["id"])


def read_manifest(path: Path) -> list[Utterance | Failure]:
    return manifest_items(list(read_rows(path)), path, Columns())


def manifest_items(rows: Sequence[Row], path: Path, columns: Columns) -> list[Utterance | Failure]:
    """The utterances in order, with a Failure in place of each bad line."""
    if not rows:
        raise InputError(f"{path}: is empty; write one JSON object for each utterance")
    find = AudioFinder(path.parent, _audio_names(rows, columns))
    items: list[Utterance | Failure] = []
    for number, row in rows:
        if isinstance(row, InputError):
            items.append(Failure(id=str(number), error=str(row)))
            continue
        try:
            items.append(columns.utterance(Fields(row), row_id(row, number), find))
        except InputError as error:
            items.append(Failure(id=row_id(row, number), error=f"{path}:{number}: {error}"))
    return items


def _audio_names(rows: Sequence[Row], columns: Columns) -> Iterator[str]:
    for _, row in rows:
        with suppress(InputError):
            yield columns.audio_name(Fields(row))


def json_line(row: object) -> str:
    return json.dumps(row, ensure_ascii=False) + "\n"


def result_line(result: Result | Failure) -> str:
    # A lone surrogate has no UTF-8 form, but its JSON escape reads back the same.
    return json_line(result.to_dict()).encode("utf-8", "backslashreplace").decode()


def write_results(path: Path, results: Iterable[Result | Failure]) -> None:
    write_lines(path, map(result_line, results))


def read_results(path: str | Path) -> list[Result | Failure]:
    """The records of a results file written by this release or an earlier one."""
    results: list[Result | Failure] = []
    for number, row in read_rows(Path(path)):
        if isinstance(row, InputError):
            raise row
        results.append(result_of(row, f"{path}:{number}"))
    return results


def result_of(row: dict[str, Any], where: str) -> Result | Failure:
    """Uses `row` up. `where` is for messages."""
    version = row.pop("format", None)
    if isinstance(version, int) and version > RESULT_FORMAT:
        raise InputError(f"{where}: has result format {version}; upgrade misheard to read it")
    try:
        return typed(Failure if "error" in row else Result, row)
    except TypeError:
        raise InputError(f"{where}: is not a result; give a file that misheard wrote") from None
