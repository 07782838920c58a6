"""Every input that a calibrator can read, from `catalogue.toml`."""

import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from misheard.witnesses.roster import KINDS
from misheard.witnesses.table import Inputs

_KEYWORDS = ("a", "b", "needs")


@dataclass(frozen=True)
class Input:
    """`subject` is what it has a value for, such as `word` or `gap`. `needs` are the witnesses that it takes."""

    subject: str
    name: str
    unit: str
    meaning: str
    needs: frozenset[str]
    families: tuple[str, ...] = ()


@cache
def entries() -> Mapping[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def groups() -> Iterator[tuple[str, Mapping[str, Any], Mapping[str, list[str]]]]:
    """Each group's subject, its keywords, and its inputs as they are written."""
    for subject, listed in entries().items():
        for group in listed if subject != "families" else ():
            yield subject, group, {name: entry for name, entry in group.items() if name not in _KEYWORDS}


def catalogue(subject: str, labels: Sequence[str] = ()) -> dict[str, Input]:
    """For every witness of the roster, and every one of a phone network's `labels`."""
    return {one.name: one for one in _inputs(labels or [""]) if one.subject == subject}


def needing_only(
    subject: str, inputs: Inputs, witnesses: Collection[str], labels: Sequence[str] = ()
) -> Inputs:
    """Those of `inputs` that these witnesses give, so that one pass over a corpus can fit many calibrators."""
    known = catalogue(subject, labels)
    return {
        name: one for name, one in inputs.items() if name in known and known[name].needs <= set(witnesses)
    }


def _inputs(labels: Sequence[str]) -> Iterator[Input]:
    for subject, group, written in groups():
        cast = (
            [name for name, kind in KINDS.items() if kind in group.get(role, ())] or [""] for role in "ab"
        )
        for (a, b), (pattern, (unit, meaning, *families)) in product(product(*cast), written.items()):
            needs = frozenset({a, b, *group.get("needs", ())} - {""})
            for name in (
                {pattern.format(a=a, b=b, label=label) for label in labels} if a != b or not a else ()
            ):
                yield Input(subject, name, unit, meaning.format(a=a, b=b), needs, tuple(families))
                source, dot, short = name.rpartition(".")
                for family in families:
                    for shown_to, forms in entries()["families"][family].items():
                        for form, whose in forms.items():
                            yield Input(
                                shown_to,
                                source + dot + form.format(short),
                                unit,
                                f"{name} for {whose}",
                                needs,
                            )
