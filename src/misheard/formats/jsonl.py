"""JSON Lines: manifests in, results in and out."""

import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from misheard.errors import InputError
from misheard.files import atomic_path, read_text
from misheard.records import RESULT_FORMAT, Cue, Failure, Omission, Phone, Result, Utterance, Word


def read_rows(path: Path) -> Iterator[tuple[int, dict[str, Any] | InputError]]:
    """Each line's number and its object, or its error, so that one bad line need not stop the rest."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            cause = None if isinstance(row, dict) else "not a JSON object"
        except (ValueError, RecursionError) as error:
            cause = f"not valid JSON ({getattr(error, 'msg', 'too large')})"
        yield number, InputError(f"{path}:{number}: {cause}; write one object on each line") if cause else row


def row_id(row: dict[str, Any], number: int) -> str:
    """A row's `id`, or else its line number."""
    return str(number if row.get("id") is None else row["id"])


def read_manifest(path: Path) -> list[Utterance | Failure]:
    """The utterances in order, with a Failure in place of each bad line."""
    items: list[Utterance | Failure] = []
    for number, row in read_rows(path):
        if isinstance(row, InputError):
            items.append(Failure(id=str(number), error=str(row)))
            continue
        try:
            items.append(_utterance(row, row_id(row, number), path.parent))
        except InputError as error:
            items.append(Failure(id=row_id(row, number), error=f"{path}:{number}: {error}"))
    if not items:
        raise InputError(f"{path}: is empty; write one JSON object for each utterance")
    return items


def _utterance(row: dict[str, Any], name: str, folder: Path) -> Utterance:
    for key in ("audio_filepath", "text", "phones"):
        if not isinstance(row.get(key), str | None):
            raise InputError(f'"{key}" is not a string; put it in quotes')
    if not row.get("audio_filepath"):
        raise InputError('"audio_filepath" is missing; add the path of the recording')
    for key in ("offset", "duration"):
        value = row.get(key)
        if value is not None and not (type(value) in (int, float) and 0 <= value < math.inf):
            raise InputError(f'"{key}" is {value!r}; give a number of seconds, 0 or more')
    return Utterance(
        id=name,
        audio=folder / row["audio_filepath"],
        text=row.get("text"),
        offset=row.get("offset") or 0.0,
        duration=row.get("duration"),
        speaker=None if row.get("speaker") is None else str(row["speaker"]),
        phones=row.get("phones"),
    )


def result_line(result: Result | Failure) -> str:
    line = json.dumps(result.to_dict(), ensure_ascii=False) + "\n"
    # A lone surrogate has no UTF-8 form, but its JSON escape reads back the same.
    return line.encode("utf-8", "backslashreplace").decode()


def write_results(path: Path, results: Iterable[Result | Failure]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as lines:
        lines.writelines(map(result_line, results))


def read_results(path: str | Path) -> list[Result | Failure]:
    """The records of a results file written by this release or an earlier one."""
    results = []
    for number, row in read_rows(Path(path)):
        if isinstance(row, InputError):
            raise row
        version = row.pop("format", None)
        if isinstance(version, int) and version > RESULT_FORMAT:
            raise InputError(f"{path}:{number}: has result format {version}; upgrade misheard to read it")
        try:
            results.append(_result(row))
        except (KeyError, TypeError):
            raise InputError(f"{path}:{number}: is not a result; give a file that misheard wrote") from None
    return results


def _result(row: dict[str, Any]) -> Result | Failure:
    if "error" in row:
        return Failure(**row)
    parts = {
        "words": tuple(map(_word, row["words"])),
        "omissions": tuple(Omission(**omission) for omission in row.get("omissions", ())),
        "warnings": tuple(row.get("warnings", ())),
        "segments": row.get("segments") and tuple(Cue(**cue) for cue in row["segments"]),
    }
    return Result(**(row | parts))


def _word(row: dict[str, Any]) -> Word:
    parts = {
        "phones": tuple(Phone(**phone) for phone in row.get("phones", ())),
        "missing_phones": tuple(Omission(**omission) for omission in row.get("missing_phones", ())),
    }
    return Word(**(row | parts))
