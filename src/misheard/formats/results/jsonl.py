"""Results as JSON Lines, the one form that holds all of a result and reads back."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from misheard.errors import InputError
from misheard.formats.results.typed_records import typed
from misheard.formats.syntax.json_lines import json_line, read_rows
from misheard.records import RESULT_FORMAT, Failure, Result


def result_line(result: Result | Failure) -> str:
    # A lone surrogate has no UTF-8 form, but its JSON escape reads back the same.
    return json_line(result.to_dict()).encode("utf-8", "backslashreplace").decode()


def read_results(path: str | Path) -> list[Result | Failure]:
    """The records of a results file written by this release or an earlier one."""
    results: list[Result | Failure] = []
    for number, row in read_rows(Path(path)):
        if isinstance(row, InputError):
            raise row
        results.append(result_of(row, f"{path}:{number}"))
    return results


def streamed_results(path: Path) -> Iterator[Result | Failure]:
    """One at a time, from a file that a run has just written or checked."""
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            yield result_of(json.loads(line), f"{path}:{number}")


def result_of(row: dict[str, Any], where: str) -> Result | Failure:
    """Uses `row` up. `where` is for messages."""
    version = row.pop("format", None)
    if isinstance(version, int) and version > RESULT_FORMAT:
        raise InputError(f"{where}: has result format {version}; upgrade misheard to read it")
    try:
        return typed(Failure if "error" in row else Result, row)
    except TypeError:
        raise InputError(f"{where}: is not a result; give a file that misheard wrote") from None
