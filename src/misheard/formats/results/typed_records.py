"""A record from its JSON form, checked against its annotations, so that an edited file cannot crash a reader."""

import math
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

_LARGEST = 1e300


def typed(kind: Any, value: Any) -> Any:
    """Raises TypeError if `value` is not a `kind`."""
    return _converter(kind)(value)


@cache
def _converter(kind: Any) -> Callable[[Any], Any]:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        (present,) = (_converter(one) for one in inner if one is not NoneType)
        return lambda value: None if value is None else present(value)
    if origin is tuple:
        item = _converter(inner[0])
        return lambda value: tuple(map(item, _checked(value, list)))
    if origin is Mapping:
        entry = _converter(inner[1]) if inner[1] is float else lambda value: value
        return lambda value: {key: entry(item) for key, item in _checked(value, dict).items()}
    if is_dataclass(kind) and isinstance(kind, type):
        parts = {name: _converter(hint) for name, hint in get_type_hints(kind).items()}
        # An unknown key passes as it is, for the record itself to refuse.
        return lambda value: kind(**{k: parts.get(k, repr)(v) for k, v in _checked(value, dict).items()})
    return {float: _number, int: _whole}.get(kind) or (lambda value: _checked(value, kind))


def _checked(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value


def _whole(value: Any) -> Any:
    """pandas writes 2.0 for 2 in a column that has gaps."""
    return int(value) if type(value) is float and value.is_integer() else _checked(value, int)


def _number(value: Any) -> float:
    if type(value) not in (int, float) or abs(value) > _LARGEST or math.isnan(value):
        raise TypeError
    return value
