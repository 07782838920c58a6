"""A grammar as its readers give it, whatever the file's format. Each `where` is `file:line`, for messages."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

INTENT = ""
"""The name of the slot that holds the intent."""


@dataclass(frozen=True)
class Say:
    """Words as typed. With `piece`, it joins the pieces beside it unless there is a space: `light` + `s`."""

    text: str
    where: str
    piece: bool = False


@dataclass(frozen=True)
class Anything:
    """Any speech, or none if `optional`."""

    optional: bool = False


@dataclass(frozen=True)
class InTurn:
    items: tuple["Expansion", ...]


@dataclass(frozen=True)
class OneOf:
    """`weights` are relative, and equal if not given. One of 0 switches its item off."""

    items: tuple["Expansion", ...]
    weights: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Repeat:
    """`most` of None has no limit. `again` is the probability of each repeat beyond `least`."""

    item: "Expansion"
    least: int
    most: int | None
    again: float = 0.5


@dataclass(frozen=True)
class Reference:
    rule: str
    where: str


@dataclass(frozen=True)
class Slot:
    """Gives the slot `name` the words of `item`, or else `value`.

    A `result` is a rule's own value: it goes to the slot that surrounds the rule, if there is one.
    A `default` holds only if nothing else fills the slot.
    """

    item: "Expansion"
    name: str
    value: str | None = None
    role: Literal["plain", "result", "default"] = "plain"


Expansion = Say | Anything | InTurn | OneOf | Repeat | Reference | Slot
NOTHING = InTurn(())
IMPOSSIBLE = OneOf(())


@dataclass(frozen=True)
class Rule:
    """`name` is as the file spells it."""

    name: str
    body: Expansion
    where: str


@dataclass(frozen=True)
class Rules:
    """`rules` is keyed by what references hold. `language` is the one that the file declares."""

    source: str
    root: Expansion
    rules: Mapping[str, Rule]
    language: str | None = None
    warnings: tuple[str, ...] = ()

    def texts(self) -> Iterator[str]:
        """All that it spells out, in no order."""
        waiting = [*(rule.body for rule in self.rules.values()), self.root]
        while waiting:
            match waiting.pop():
                case Say(text=text):
                    yield text
                case InTurn(items=items) | OneOf(items=items):
                    waiting += items
                case Repeat(item=item) | Slot(item=item):
                    waiting.append(item)
