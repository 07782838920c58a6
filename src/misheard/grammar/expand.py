"""Rules to a net of phrases. A rule is copied for each use, but sentences are never listed."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from misheard.errors import InputError
from misheard.grammar.recursion import Circle, circles, references
from misheard.grammar.tree import Anything, Expansion, InTurn, OneOf, Reference, Repeat, Rules, Say, Slot

MOST_PARTS = 1_000_000
MOST_NESTING = 200
MOST_EMBEDDING = 4
START, FINAL = 0, 1


class Fill(NamedTuple):
    """A slot that a word belongs to. `opens` is set where a `value` begins, to tell a repeat of it."""

    name: str
    value: str | None
    default: bool = False
    opens: bool = False


class Arc(NamedTuple):
    """`said` is None on an arc that takes no speech. `weight` is a natural log."""

    source: int
    target: int
    weight: float
    said: Say | Anything | None = None
    fills: tuple[Fill, ...] = ()


@dataclass
class Net:
    """Paths run from START to FINAL."""

    source: str
    nodes: int = 2
    arcs: list[Arc] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def node(self) -> int:
        self.nodes += 1
        return self.nodes - 1

    def add(self, arc: Arc) -> None:
        if len(self.arcs) >= MOST_PARTS:
            raise too_large(self.source)
        self.arcs.append(arc)


def too_large(source: str) -> InputError:
    return InputError(
        f"{source}: is too large once its rules are written out (the limit is {MOST_PARTS:,} parts); "
        "shorten its lists or repeats, or split it"
    )


def expand(rules: Rules) -> Net:
    for body in (rules.root, *(rule.body for rule in rules.rules.values())):
        for use, _, _ in references(body):
            if use.rule not in rules.rules:
                raise InputError(
                    f"{use.where}: the rule {use.rule} is not defined; define it or fix its name"
                )
    expander = _Expander(rules)
    if expander.size(rules.root) > MOST_PARTS:
        raise too_large(rules.source)
    expander.add(rules.root, _Place(START, FINAL))
    return expander.net


def continued(fills: tuple[Fill, ...]) -> tuple[Fill, ...]:
    """`fills` for the words after the first."""
    return tuple(fill._replace(opens=False) if fill.opens else fill for fill in fills)


def reached(nodes: Iterable[int], links: Mapping[int, list[int]]) -> set[int]:
    """`nodes`, and all that `links` lead to from them."""
    found = set(nodes)
    waiting = list(found)
    while waiting:
        new = set(links.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


class _Place(NamedTuple):
    """Where an expansion goes. It adds no arc into `source` or out of `target`, so others can share them."""

    source: int
    target: int
    weight: float = 0.0
    fills: tuple[Fill, ...] = ()
    last: bool = True
    depth: int = 0


class _Expander:
    def __init__(self, rules: Rules) -> None:
        self.net = Net(rules.source, warnings=list(rules.warnings))
        self._rules = rules.rules
        self._circles = circles(rules.rules)
        self._loops: dict[str, tuple[int, int]] = {}
        self._embedded: Counter[str] = Counter()
        self._parts = 0
        self._sizes: dict[str, int] = {}

    def size(self, node: Expansion, depth: int = 0) -> int:
        """A low estimate of the parts, which refuses most huge grammars before any are made."""
        if depth > MOST_NESTING:
            raise InputError(self._too_deep)
        match node:
            case InTurn(items) | OneOf(items):
                return 1 + sum(self.size(item, depth + 1) for item in items)
            case Repeat(item, least, most):
                return 1 + self.size(item, depth + 1) * (least if most is None else most)
            case Slot(item):
                return 1 + self.size(item, depth + 1)
            case Reference(rule) if rule not in self._circles:
                if rule not in self._sizes:
                    self._sizes[rule] = self.size(self._rules[rule].body, depth + 1)
                return 1 + self._sizes[rule]
        return 1

    @property
    def _too_deep(self) -> str:
        return f"{self.net.source}: nests rules and brackets over {MOST_NESTING} deep; flatten it"

    def add(self, node: Expansion, at: _Place) -> None:
        self._parts += 1
        if self._parts > MOST_PARTS:
            raise too_large(self.net.source)
        if at.depth > MOST_NESTING:
            raise InputError(self._too_deep)
        at = _Place(*at[:5], at.depth + 1)
        match node:
            case Say():
                self.net.add(Arc(at.source, at.target, at.weight, node, at.fills))
            case Anything(optional):
                self.net.add(Arc(at.source, at.target, at.weight, node, at.fills))
                if optional:
                    self._link(at.source, at.target, at.weight)
            case InTurn(items):
                self._in_turn(items, at)
            case OneOf(items, weights):
                weights = weights or (1.0,) * len(items)
                total = sum(weights)
                for item, weight in zip(items, weights, strict=True):
                    if weight:
                        self.add(item, at._replace(weight=at.weight + math.log(weight) - math.log(total)))
            case Repeat():
                self._repeat(node, at)
            case Reference():
                self._reference(node, at)
            case Slot():
                self.add(node.item, at._replace(fills=_filled(at.fills, node)))

    def _link(self, source: int, target: int, weight: float = 0.0) -> None:
        self.net.add(Arc(source, target, weight))

    def _in_turn(self, items: tuple[Expansion, ...], at: _Place) -> None:
        if not items:
            self._link(at.source, at.target, at.weight)
            return
        for item in items[:-1]:
            middle = self.net.node()
            self.add(item, at._replace(target=middle, last=False))
            at = at._replace(source=middle, weight=0.0, fills=continued(at.fills))
        self.add(items[-1], at)

    def _repeat(self, node: Repeat, at: _Place) -> None:
        copies = max(node.least, 1) if node.most is None else node.most
        if copies > MOST_PARTS:
            raise too_large(self.net.source)
        again, stop = (math.log(max(chance, 1e-6)) for chance in (node.again, 1 - node.again))
        if node.most != 1:
            at = at._replace(fills=continued(at.fills), last=False)
        if not copies:
            self._link(at.source, at.target, at.weight)
        for done in range(copies):
            if done >= node.least:
                self._link(at.source, at.target, at.weight + stop)
                at = at._replace(weight=at.weight + again)
            if done < copies - 1:
                middle = self.net.node()
                self.add(node.item, at._replace(target=middle))
                at = at._replace(source=middle, weight=0.0)
            elif node.most is None:
                entry, exit = self.net.node(), self.net.node()
                self._link(at.source, entry, at.weight)
                self.add(node.item, at._replace(source=entry, target=exit, weight=0.0))
                self._link(exit, entry, again)
                self._link(exit, at.target, stop)
            else:
                self.add(node.item, at)

    def _reference(self, node: Reference, at: _Place) -> None:
        rule, circle = self._rules[node.rule], self._circles.get(node.rule)
        if circle is None:
            self.add(rule.body, at)
        elif circle.place == "middle":
            if self._embedded[node.rule] < MOST_EMBEDDING:
                self._embedded[node.rule] += 1
                self.add(rule.body, at)
                self._embedded[node.rule] -= 1
            elif (warning := _not_finite(rule.where, rule.name)) not in self.net.warnings:
                self.net.warnings.append(warning)
        elif node.rule not in self._loops:
            self._loop(node.rule, circle, at)
        elif circle.place == "end" or (circle.place == "either" and at.last):
            self._link(at.source, self._loops[node.rule][0], at.weight)
        else:
            self._link(self._loops[node.rule][1], at.target, at.weight)

    def _loop(self, entered: str, circle: Circle, at: _Place) -> None:
        """One copy of each rule. Those that recur at their ends share an exit, and the rest an entry."""
        shared = self.net.node()
        for key in circle.rules:
            self._loops[key] = (
                (self.net.node(), shared) if circle.place == "end" else (shared, self.net.node())
            )
        self._link(at.source, self._loops[entered][0], at.weight)
        self._link(self._loops[entered][1], at.target)
        for key in circle.rules:
            self.add(
                self._rules[key].body, _Place(*self._loops[key], 0.0, continued(at.fills), True, at.depth)
            )
        for key in circle.rules:
            del self._loops[key]


def _not_finite(where: str, name: str) -> str:
    return (
        f"{where}: the rule {name} contains itself in the middle or under a tag, which is not finite-state; "
        f"it is followed {MOST_EMBEDDING} levels deep"
    )


def _filled(fills: tuple[Fill, ...], slot: Slot) -> tuple[Fill, ...]:
    if slot.role == "result" and fills and fills[-1].value is None:
        fills, slot = fills[:-1], replace(slot, name=fills[-1].name)
    default = slot.role == "default"
    fill = Fill(slot.name, slot.value, default, opens=slot.value is not None and not default)
    return (*(outer for outer in fills if outer.name != slot.name), fill)
