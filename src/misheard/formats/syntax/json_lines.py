"""JSON Lines, read so that one bad line need not stop the rest."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from misheard.errors import InputError
from misheard.formats.syntax.json_values import json_values
from misheard.io.files import read_text, without_wrapping
from misheard.records import Failure

Row = tuple[int, dict[str, Any] | InputError]
"""A line's number and its object, or its error."""

T = TypeVar("T")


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


def json_line(row: object) -> str:
    return json.dumps(row, ensure_ascii=False) + "\n"


def converted_rows(
    rows: Iterable[Row], path: Path, convert: Callable[[dict[str, Any], str], T]
) -> list[T | Failure]:
    """`convert` gets each row and its id. A Failure stands in place of each bad line."""
    items: list[T | Failure] = []
    for number, row in rows:
        if isinstance(row, InputError):
            items.append(Failure(id=str(number), error=str(row)))
            continue
        try:
            items.append(convert(row, row_id(row, number)))
        except InputError as error:
            items.append(Failure(id=row_id(row, number), error=f"{path}:{number}: {error}"))
    if not items:
        raise InputError(f"{path}: is empty; write one JSON object for each utterance")
    return items
