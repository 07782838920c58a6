"""Damage that libFuzzer's own, which goes byte by byte, would seldom do."""

import ast
import json
import random
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'\\,;|{}[]<>()=*/#@&$%!?:+-.01\x80\xff"),
    *(
        b"-1",
        b"1e999",
        b"nan",
        b"inf",
        b"9" * 30,
        b"9" * 5000,
        b"\n\n",
        b"-->",
        b"../",
        b"\\ud800",
        b"\\u0000",
    ),
    *(text.encode() for text in ("\ufeff", "\u2028", "\x85", "²", "٣", "好", "İ")),
]
VALUES = [None, True, 0, -1, 0.5, 1e308, 10**400, float("nan"), "", " ", "x", "1", "\0", "\ud800", "x" * 300]
VALUES += [[], [[]], [None], [1], [{}], {}, {"": None}]

_MOST_REPEATED_BYTES = 80_000


def keywords_in(source: Path) -> list[str]:
    """The words of a module's strings. Coverage cannot lead to those that a pattern or a dict looks for."""
    tree = ast.parse(source.read_bytes())
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    constants = (
        node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings
    )
    strings = [one for one in constants if isinstance(one, str) and "; " not in one]  # messages have that
    return sorted({word for one in strings for word in [one[:20], *re.findall(r"\w\w+", one)]})


def damaged(data: bytes, keywords: Sequence[str], rng: random.Random) -> bytes:
    if data.startswith(b'{"') and rng.random() < 0.6:
        with suppress(ValueError, RecursionError):
            return damaged_json(data, rng.choice(keywords), rng)
    parts = _parts(data, rng)
    for _ in range(rng.choice((1, 1, 2, 3))):
        start = rng.randint(0, len(parts))
        stop = start + rng.choice((0, 1, 1, 1, 2, 5, rng.randint(0, len(parts))))
        other = parts[(at := rng.randint(0, len(parts))) : at + rng.randint(1, 3)]
        keyword = rng.choice(keywords).encode(errors="replace")
        parts[start:stop] = rng.choice(([], other, other, [rng.choice(PIECES)], [keyword]))
    return b"".join(parts)


def swollen(data: bytes, rng: random.Random) -> bytes:
    """With one part many times over, to show deep recursion and time that grows faster than the input."""
    parts = _parts(data, rng)
    start = rng.randint(0, len(parts))
    piece = b"".join(parts[start : start + rng.randint(1, 4)])[:400] or rng.choice(PIECES)
    times = min(rng.choice((50, 2000, 20_000)), _MOST_REPEATED_BYTES // len(piece))
    return b"".join([*parts[:start], piece * times, *parts[start:]])


def _parts(data: bytes, rng: random.Random) -> list[bytes]:
    return re.findall(rng.choice((rb"(?s).", rb"\w+|\W", rb".*\n|.+")), data)


def damaged_json(data: bytes, keyword: str, rng: random.Random) -> bytes:
    """Still valid JSON, which damage to bytes seldom leaves."""
    rows = [json.loads(line) for line in data.splitlines()]
    places = []

    def walk(value: object) -> None:
        keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
        for key in keys:
            places.append((value, key))
            walk(value[key])

    walk(rows)
    for holder, key in rng.sample(places, min(len(places), rng.choice((1, 1, 2, 4)))):
        if isinstance(holder, dict) and rng.random() < 0.25:
            del holder[key]
        elif isinstance(holder, dict) and rng.random() < 0.3:
            holder[keyword] = rng.choice([json.loads(json.dumps(holder[key])), *VALUES])
        else:
            holder[key] = rng.choice([keyword, *VALUES])
    return "\n".join(map(json.dumps, rows)).encode()
