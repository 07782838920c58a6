"""The publishers' files, read so that a damaged one gives one clear line."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar
from xml.etree.ElementTree import ParseError

from misheard.audio.decode import load_audio
from misheard.errors import InputError
from misheard.io.files import read_text, unreadable
from misheard.records import Floats

Value = TypeVar("Value")


@contextmanager
def published(path: Path) -> Iterator[None]:
    """Around code that trusts `path` to have its publisher's form."""
    try:
        yield
    except OSError as error:
        raise unreadable(path, error) from None
    except (LookupError, ValueError, TypeError, AttributeError, ParseError, csv.Error) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: is not as its publisher has it ({cause}); download it again") from None


def columns(path: Path, *names: str, **dialect: Any) -> Iterator[list[str]]:
    """Row by row, because Common Voice's tables have millions."""
    with published(path), path.open(encoding="utf-8-sig", newline="") as file:
        # In some of those tables a stray quote has made one field of thousands of rows.
        csv.field_size_limit(1 << 30)
        for row in csv.DictReader(file, restval="", **dialect):
            yield [row[name] for name in names]


def keyed_lines(path: Path) -> dict[str, str]:
    """For the first word of each line, the rest."""
    lines = (line.split() for line in read_text(path).split("\n"))
    return {words[0]: " ".join(words[1:]) for words in lines if words}


def entry(index: Mapping[str, Value], name: str, source: object) -> Value:
    if name not in index:
        raise InputError(f"{source}: has no {name}")
    return index[name]


def samples_of(path: Path, offset: float = 0.0, duration: float | None = None) -> Floats:
    return load_audio(path, offset=offset, duration=duration)[:]
