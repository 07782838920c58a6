"""A corpus's results on disk as they come, so that a run that is stopped in any way can be finished.

The records are JSON Lines in input order, so their count is all the progress there is to keep. The state beside them
says what the run was given, and is written before the first record.
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, Self

from filelock import FileLock, Timeout

from misheard.batch.tally import Tally
from misheard.errors import InputError, UsageError
from misheard.formats.corpora.layout import Item
from misheard.formats.results.jsonl import result_line, result_of
from misheard.formats.results.output import output_format, write_output
from misheard.formats.results.typed_records import typed
from misheard.io.files import read_text, unwritable, write_text
from misheard.records import Failure, Result

RUN_FORMAT = 1
LANGUAGES = "listed languages"
TEXTS = "listed texts"
VERSION = "'s version"
"""After a package's name, in a run's identity."""
_START_AGAIN = "give -o another name, or --overwrite to start again"


def records_path(output: Path) -> Path:
    """Other formats are written from the records once all are there."""
    return output if output_format(output) == ".jsonl" else output.with_name(f"{output.name}.partial")


def state_path(output: Path) -> Path:
    return output.with_name(f".{output.name}.run")


def check_unused(output: Path) -> None:
    for path in filter(_holds_work, (records_path(output), output)):
        resume = "--resume to finish its run, " if state_path(output).exists() else ""
        raise UsageError(
            f"{path}: already exists; add {resume}--overwrite to replace it, or give -o another name"
        )


def forget_run(output: Path) -> None:
    """For an output that is about to be replaced without a journal."""
    for path in {state_path(output), records_path(output)} - {output}:
        with suppress(OSError):
            path.unlink()


class Journal:
    """Nothing that is there changes until the first new record comes. count: the records that it holds."""

    def __init__(self, output: Path, identity: Mapping[str, Any]) -> None:
        self._output, self._path, self._identity = output, records_path(output), identity
        self.count = self._size = 0
        self._is_writing = False

    def __enter__(self) -> Self:
        self._held = ExitStack()
        with self._writing():
            self._file = self._held.enter_context(self._path.open("ab", buffering=0))
        if not _lock(self._file, self._output, self._held):
            self._held.close()
            raise UsageError(
                f"{self._output}: another run is writing it; wait for that, or give -o another name"
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()
        with suppress(OSError):
            if self._path.is_file() and not self._path.is_symlink() and not _holds_work(self._path):
                self._path.unlink()

    def resume(self, items: Iterator[Item], tally: Tally) -> Tally | None:
        """Takes what is done from `items` and adds it to `tally`. Returns the run's own if it left no records."""
        has_records = _holds_work(self._path)
        if not has_records and not _holds_work(self._output):
            return None
        finished = self._checked_state()
        if not has_records:
            if finished is None:
                raise UsageError(
                    f"{self._output}: its run cannot be resumed, because its records are gone; {_START_AGAIN}"
                )
            return finished
        for size, result in self._records():
            item = next(items, None)
            if item is None or item.id != result.id:
                raise self._edited(self.count + 1)
            tally.add(result)
            self.count, self._size = self.count + 1, self._size + size
        return None

    def extend(self, results: Iterable[Result | Failure]) -> None:
        for result in results:
            if not self._is_writing:
                self._begin()
            line = result_line(result).encode()
            with self._writing():
                try:
                    written = 0
                    while written < len(line):
                        written += self._file.write(line[written:])
                except OSError:
                    with suppress(OSError):
                        self._file.truncate(self._size)
                    raise
            self.count, self._size = self.count + 1, self._size + len(line)

    def finish(self, tally: Tally) -> None:
        if not self._is_writing:
            self._begin()
        if self._path != self._output:
            write_output(self._output, (result for _, result in self._records()), threshold=tally.threshold)
        with self._writing():
            if self._path.is_file():
                os.fsync(self._file.fileno())
            self._write_state(tally)
            if self._path != self._output:
                self._file.truncate(0)

    def _begin(self) -> None:
        """In this order, so that a state never stands beside another run's records."""
        with self._writing():
            if os.fstat(self._file.fileno()).st_size > self._size:
                self._file.truncate(self._size)
                os.fsync(self._file.fileno())
        self._write_state(None)
        self._is_writing = True

    def _write_state(self, finished: Tally | None) -> None:
        state = {"format": RUN_FORMAT, "given": self._identity, "finished": finished and asdict(finished)}
        write_text(state_path(self._output), json.dumps(state, indent=1) + "\n")

    def _checked_state(self) -> Tally | None:
        given, finished = read_state(self._output)
        # Early states do not hold the libraries' versions, or the corpus's languages and `texts`.
        names = given.keys() | {
            name for name in self._identity if not name.endswith((VERSION, LANGUAGES, TEXTS))
        }
        if changed := sorted(name for name in names if given.get(name) != self._identity.get(name)):
            each = (
                f"{name} (it was {given[name] or 'not installed'})" if name.endswith(VERSION) else name
                for name in changed
            )
            told = "command" if "command" in changed else ", ".join(each).replace("_", " ")
            raise UsageError(
                f"{self._output}: cannot be resumed after a change of {told}; undo that, {_START_AGAIN}"
            )
        return finished

    def _records(self) -> Iterator[tuple[int, Result | Failure]]:
        """Each with its length in bytes. A kill can cut a line short, and a power cut can leave zeros."""
        with self._writing(), self._path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n") or b"\0" in line:
                    return
                try:
                    yield len(line), result_of(dict(json.loads(line)), str(self._path))
                except (InputError, ValueError, TypeError, RecursionError):
                    raise self._edited(number) from None

    def _edited(self, line: int) -> UsageError:
        return UsageError(
            f"{self._path}:{line}: is not what the run wrote there; delete the lines from there on, {_START_AGAIN}"
        )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise unwritable(self._path, error) from None


def read_state(output: Path) -> tuple[dict[str, Any], Tally | None]:
    """What the run was given, and its tally if it finished."""
    path = state_path(output)
    if not path.exists():
        raise UsageError(f"{output}: cannot be resumed without {path.name} beside it; {_START_AGAIN}")
    try:
        state = json.loads(read_text(path))
        if state["format"] > RUN_FORMAT:
            raise InputError(f"{path}: has run format {state['format']}; upgrade misheard to resume it")
        return dict(state["given"]), typed(Tally | None, state["finished"])
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"{path}: is damaged, so the run cannot be resumed; {_START_AGAIN}") from None


def _holds_work(path: Path) -> bool:
    try:
        return any(path.iterdir()) if path.is_dir() else path.stat().st_size > 0
    except OSError:
        return False


def _lock(file: IO[bytes], output: Path, held: ExitStack) -> bool:
    """False if another run has the file. Some network file systems have no locks."""
    try:
        if sys.platform == "win32":
            # There, a lock on the records would shut out their readers too.
            held.enter_context(FileLock(f"{state_path(output)}.lock", timeout=0))
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, Timeout):
        return False
    except OSError:
        pass
    return True
