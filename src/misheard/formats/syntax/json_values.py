"""JSON written by other programs: values of the wrong kind are errors of ours, and keys match loosely."""

import json
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import Any

from misheard.errors import InputError
from misheard.formats.syntax.cells import Cell
from misheard.records import Seconds

_OPENING = re.compile(r"""\s*(?:\[\s*){0,2}\{\s*(?:"|'\w+':|\}\s*$)|\s*\[\s*\]\s*$""")
_SPACE = re.compile(r"\s*")
_GROUPED = re.compile(
    r"\d{1,3}(?:([.,])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+|([\s'’])\d{3}(?:\2\d{3})*(?:[.,]\d+)?)"
)
_MOST_SECONDS = 1e9

_JSON_PIECE = re.compile(r'("[^"\\]*+(?:\\.[^"\\]*+)*+")(\s*:)?|([\[{])|([\]}])')


def looks_like_json(text: str) -> bool:
    """Transcripts open with brackets too: "[music]", "{laughs}"."""
    return bool(_OPENING.match(text))


def json_values(text: str, name: object) -> Iterator[Any]:
    """One value, or several after one another. A list at the top gives its items."""
    decoder, position = json.JSONDecoder(strict=False), 0
    while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}:{error.lineno}: not valid JSON ({error.msg}); save it again from its source"
            ) from None
        except (ValueError, RecursionError):
            raise InputError(
                f"{name}: its JSON is nested too deeply or has a huge number; check it"
            ) from None
        yield from value if isinstance(value, list) else [value]


@lru_cache(maxsize=4096)
def loose_key(key: str) -> str:
    """The same for `startTime`, `start_time` and `Start Time`, also in full-width letters."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", key)).casefold()


class Fields:
    """A JSON object or a table's row. Each getter takes the first of its keys that has a value."""

    def __init__(self, values: Any) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"has {_shown(values)} where an object belongs; check that it is the right file")
        self.values = values
        self._keys = {loose_key(key): key for key in reversed(list(values))}

    def __contains__(self, key: str) -> bool:
        return loose_key(key) in self._keys

    def key(self, *keys: str) -> str | None:
        """As the object spells it."""
        for key in keys:
            own = key if key in self.values else self._keys.get(loose_key(key))
            if own is not None and self.values[own] is not None:
                return own
        return None

    def get(self, *keys: str) -> Any:
        key = self.key(*keys)
        return None if key is None else self.values[key]

    def child(self, *keys: str) -> "Fields":
        return Fields(self.get(*keys) or {})

    def children(self, *keys: str) -> list["Fields"]:
        items = self.get(*keys) or []
        if not isinstance(items, list):
            raise self._wrong(keys, "a list")
        return [Fields(item) for item in items]

    def first(self, *keys: str) -> "Fields":
        return next(iter(self.children(*keys)), Fields({}))

    def text(self, *keys: str) -> str | None:
        if not isinstance(value := self.get(*keys), str | None):
            raise InputError(f'"{self.key(*keys)}" is not a string; put it in quotes')
        return value

    def label(self, *keys: str) -> str | None:
        """A name, which may be written as a number."""
        value = self.get(*keys)
        if isinstance(value, float):  # pandas makes floats of a column that has gaps
            value = None if math.isnan(value) else int(value) if value.is_integer() else value
        return None if value is None else str(value).strip() or None

    def number(self, *keys: str) -> float | None:
        """Also from a string, with a decimal point or comma. NaN is how pandas writes a missing value."""
        value = self.get(*keys)
        if isinstance(value, str):
            value = _plain_number(value.strip()) or None
        if value is None:
            return None
        try:
            number = float(value)
        except (ValueError, TypeError, OverflowError):
            raise self._wrong(keys, "a number") from None
        if isinstance(value, bool) or math.isinf(number):
            raise self._wrong(keys, "a number")
        return None if math.isnan(number) else number

    def seconds(self, *keys: str, per_second: float = 1) -> Seconds | None:
        number = self.number(*keys)
        if number is not None and not 0 <= number / per_second < _MOST_SECONDS:
            raise self._wrong(keys, "a number of seconds, 0 or more")
        return None if number is None else number / per_second

    def _wrong(self, keys: tuple[str, ...], wanted: str) -> InputError:
        return InputError(f'"{self.key(*keys)}" is {_shown(self.get(*keys))}; give {wanted}')


def _plain_number(text: str) -> str:
    """Without marks between thousands, where the decimals show which those are."""
    if found := _GROUPED.fullmatch(text):
        text = text.replace(found[1] or found[2], "")
    return text.replace(",", ".").replace("．", ".")


def _shown(value: Any) -> str:
    return (
        "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else repr(value)[:40]
    )


def json_cells(raw: str) -> Iterator[Cell]:
    """Each string that is a value."""
    key, depth = "", 0
    encode = partial(json.dumps, ensure_ascii=raw.isascii() and "\\u" in raw)
    for piece in _JSON_PIECE.finditer(raw):
        if not piece[1]:
            depth += 1 if piece[3] else -1
        elif piece[2]:
            key = piece[1][1:-1]
        else:
            text = json.loads(piece[1], strict=False) if "\\" in piece[1] else piece[1][1:-1]
            yield Cell(*piece.span(1), text, encode, (key, depth))
