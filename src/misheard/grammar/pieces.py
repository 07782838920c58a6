"""Join pieces of words, such as `light` and `s`, into whole words."""

from collections import defaultdict

from misheard.grammar.expand import FINAL, START, Arc, Fill, Net, reached
from misheard.grammar.tree import Say
from misheard.layout import is_unspaced

_Begun = tuple[Say, tuple[Fill, ...]] | None


def join_pieces(net: Net) -> Net:
    """A node is copied for each unfinished word that can reach it."""
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc in net.arcs:
        leaving[arc.source].append(arc)
    joinable = _joinable_nodes(net)
    if not joinable:
        return net
    joined = Net(net.source, net.nodes, [], net.warnings)
    copies: dict[tuple[int, _Begun], int] = {(START, None): START}
    waiting: list[tuple[int, _Begun]] = [(START, None)]

    def node_for(node: int, begun: _Begun) -> int:
        if (node, begun) not in copies:
            copies[node, begun] = joined.node() if begun else node
            waiting.append((node, begun))
        return copies[node, begun]

    def go(source: int, arc: Arc, begun: _Begun) -> None:
        if begun and arc.target in joinable and _joins(begun[0].text[-1:]):
            joined.add(Arc(source, node_for(arc.target, begun), arc.weight))
        else:
            joined.add(Arc(source, node_for(arc.target, None), arc.weight, *(begun or ())))

    while waiting:
        node, begun = waiting.pop()
        source = copies[node, begun]
        if begun and node == FINAL:
            joined.add(Arc(source, FINAL, 0.0, *begun))
        for arc in leaving[node]:
            if arc.said is None:
                go(source, arc, begun)
            elif begun and isinstance(arc.said, Say) and _continues(arc):
                names = {fill.name for fill in begun[1]}
                fills = begun[1] + tuple(fill for fill in arc.fills if fill.name not in names)
                go(source, arc, (Say(begun[0].text + arc.said.text, arc.said.where, piece=True), fills))
            else:
                after = source
                if begun:
                    after = joined.node()
                    joined.add(Arc(source, after, 0.0, *begun))
                if isinstance(arc.said, Say) and arc.said.piece:
                    go(after, arc, (arc.said, arc.fills))
                else:
                    joined.add(arc._replace(source=after, target=node_for(arc.target, None)))
    return joined


def _joins(character: str) -> bool:
    return character in ("'", "’") or (character.isalpha() and not is_unspaced(character))


def _continues(arc: Arc) -> bool:
    return isinstance(arc.said, Say) and arc.said.piece and _joins(arc.said.text[:1])


def _joinable_nodes(net: Net) -> set[int]:
    """Those from which the next thing said may continue a word."""
    before: dict[int, list[int]] = defaultdict(list)
    for arc in net.arcs:
        if arc.said is None:
            before[arc.target].append(arc.source)
    return reached({arc.source for arc in net.arcs if _continues(arc)}, before)
