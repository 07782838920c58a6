"""Gather a calibrator's inputs on every core, in parts that are kept on disk."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np

from misheard.io.files import atomic_path
from misheard.witnesses.table import Inputs

PART = 20  # recordings


def with_facts(rows: Inputs, facts: dict) -> Inputs:
    """Facts say where rows came from. Unlike inputs, they have no dot in their names."""
    return {**rows, **{name: np.full(len(rows["right"]), fact) for name, fact in facts.items()}}


def padded(parts: Sequence[Inputs]) -> Inputs:
    """Joined, with NaN where a witness was not asked."""
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        column = np.concatenate([part.get(name, np.full(len(part["right"]), np.nan)) for part in parts])
        columns[name] = column.astype(np.float32) if "." in name else column
    return columns


@cache
def _made(kind: type, data: Path, work: Path):
    return kind(data, work)


def _save_part(kind: type, data: Path, work: Path, step: Callable, path: Path, jobs: list[tuple]) -> None:
    gatherer = _made(kind, data, work)
    gatherer.parts.clear()
    for job in jobs:
        step(gatherer, *job)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(
            file,
            **{f"{name} {n}": c for name, rows in gatherer.parts.items() for n, c in padded(rows).items()},
        )


def gathered(
    step: Callable, kind: type, data: Path, work: Path, jobs: list[tuple], name: str
) -> dict[str, Inputs]:
    """The rows of `step(kind(data, work), *job)` for every job. Parts that are on disk are not made again."""
    folder = work / kind.folder
    folder.mkdir(exist_ok=True)
    parts = {folder / f"{name}-{at}.npz": jobs[at : at + PART] for at in range(0, len(jobs), PART)}
    lacking = {path: own for path, own in parts.items() if not path.exists()}
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(_save_part, kind, data, work, step), lacking, lacking.values()))
    return read_parts(list(parts))


def read_parts(paths: Sequence[Path]) -> dict[str, Inputs]:
    kinds: dict[str, dict[Path, dict]] = defaultdict(lambda: defaultdict(dict))
    for path in paths:
        with np.load(path) as arrays:
            for key in arrays:
                kind, name = key.split()
                kinds[kind][path][name] = arrays[key]
    return {kind: padded(list(parts.values())) for kind, parts in kinds.items()}
