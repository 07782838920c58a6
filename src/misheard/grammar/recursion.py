"""Which rules refer to themselves, and whether a loop can stand for that."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Literal, TypeVar

from misheard.grammar.tree import Expansion, InTurn, OneOf, Reference, Repeat, Rule, Slot

Node = TypeVar("Node", bound=Hashable)


@dataclass(frozen=True)
class Circle:
    """Rules that lead back to each other, and where in them the references stand.

    At the `end` or the `start` of every rule, or at `either` end of a lone rule, they are a loop.
    Anywhere else (`middle`) they need a stack, which a finite graph lacks.
    """

    rules: tuple[str, ...]
    place: Literal["end", "start", "either", "middle"]


def circles(rules: Mapping[str, Rule]) -> dict[str, Circle]:
    """The circle of each recursive rule."""
    uses = {key: list(references(rule.body)) for key, rule in rules.items()}
    found: dict[str, Circle] = {}
    for members in cycles((key, use.rule) for key in uses for use, _, _ in uses[key]):
        inside = set(members)
        places = [(first, last) for key in members for use, first, last in uses[key] if use.rule in inside]
        if all(last for _, last in places):
            circle = Circle(members, "end")
        elif all(first for first, _ in places):
            circle = Circle(members, "start")
        else:
            circle = Circle(members, "either" if len(members) == 1 and all(map(any, places)) else "middle")
        found |= dict.fromkeys(members, circle)
    return found


def references(body: Expansion) -> Iterator[tuple[Reference, bool, bool]]:
    """Each reference, whether nothing can come before it, and whether nothing can come after it."""
    stack = [(body, True, True)]
    while stack:
        node, first, last = stack.pop()
        match node:
            case Reference():
                yield node, first, last
            case InTurn(items):
                stack += [
                    (item, first and not index, last and index == len(items) - 1)
                    for index, item in enumerate(items)
                ]
            case OneOf(items):
                stack += [(item, first, last) for item in items]
            case Repeat(item, _, most):
                stack.append((item, first and most == 1, last and most == 1))
            case Slot(item):
                # A loop would leave the slot behind.
                stack.append((item, False, False))


def cycles(links: Iterable[tuple[Node, Node]]) -> list[tuple[Node, ...]]:
    """The largest groups in which each node leads to each, itself included."""
    links = list(links)
    sorter: TopologicalSorter[Node] = TopologicalSorter()
    for source, target in links:
        sorter.add(target, source)
    try:
        sorter.prepare()
    except CycleError:
        return _strong_components(links)
    return []


def _strong_components(links: list[tuple[Node, Node]]) -> list[tuple[Node, ...]]:
    from scipy.sparse import coo_array  # slow to import, and most grammars have no cycle
    from scipy.sparse.csgraph import connected_components

    numbers: dict[Node, int] = {}
    ends = [[numbers.setdefault(link[side], len(numbers)) for link in links] for side in (0, 1)]
    matrix = coo_array(([1.0] * len(links), tuple(ends)), shape=(len(numbers), len(numbers)))
    group = connected_components(matrix, connection="strong")[1].tolist()
    members: dict[int, dict[Node, None]] = {}
    for source, target in links:
        if group[numbers[source]] == group[numbers[target]]:
            members.setdefault(group[numbers[source]], {})[source] = None
    return [tuple(nodes) for nodes in members.values()]
