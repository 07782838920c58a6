"""Which clips are in each split: by the lists in `lists/`, or by a seeded draw where there is no list."""

import hashlib
import heapq
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

LISTS = Path(__file__).parent / "lists"
SPLITS = ("dev", "test")


def listed(name: str, part: str) -> list[str]:
    """In the order of the manifest, because benchmarks take samples such as every tenth row."""
    patterns = tomllib.loads((LISTS / f"{name}.toml").read_text(encoding="utf-8"))[part]
    return [clip for pattern in patterns.split() for clip in expanded(pattern)]


def expanded(pattern: str) -> list[str]:
    """`a{01..03,07}` is a01, a02, a03 and a07. `a{01..05..2}` is a01, a03 and a05."""
    if not (braces := re.fullmatch(r"(.*)\{(.*)\}", pattern)):
        return [pattern]
    names = []
    for run in braces[2].split(","):
        first, *rest = run.split("..")
        last, step = int(rest[0] if rest else first), int(rest[1]) if rest[1:] else 1
        names += [f"{braces[1]}{number:0{len(first)}}" for number in range(int(first), last + 1, step)]
    return names


def seed_of(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])


def rng_for(name: str) -> np.random.Generator:
    """Each clip has its own, so one that is missing does not shift the others' draws."""
    return np.random.default_rng(seed_of(name))


def drawn(names: Iterable[str], count: int) -> list[str]:
    return heapq.nsmallest(count, names, key=seed_of)
