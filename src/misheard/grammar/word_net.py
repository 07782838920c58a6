"""The word net: a graph with one state for each typed word of a grammar."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random

from misheard.errors import InputError
from misheard.grammar.expand import FINAL, MOST_PARTS, START, Arc, Fill, continued, expand, reached, too_large
from misheard.grammar.pieces import join_pieces
from misheard.grammar.recursion import cycles
from misheard.grammar.tree import INTENT, Rules, Say
from misheard.layout import is_unspaced
from misheard.lazy import lazy
from misheard.search.graph import NULL, Graph, GraphBuilder
from misheard.text.tokens import Reading, Token, tokenize

_WALKS, _LONGEST_WALK = 80, 60


@dataclass(frozen=True)
class Entry:
    """A word as typed, the ways to say it, and its slots. With no readings, it stands for any speech."""

    text: str
    readings: tuple[Reading, ...]
    fills: tuple[Fill, ...]
    where: str = field(default="", compare=False)


@dataclass(frozen=True, eq=False)
class WordNet:
    """The graph's labels index `entries`, and its weights are on the arcs that leave words."""

    source: str
    graph: Graph
    entries: tuple[Entry, ...]
    warnings: tuple[str, ...]

    @lazy
    def examples(self) -> list[list[str]]:
        """The words of some sentences, drawn at random but the same each time. A short list gives them all."""
        graph, draw, found = self.graph, Random(0).randrange, {}
        offsets, ends, _ = graph.outgoing
        for _ in range(_WALKS):
            state, words = graph.start, []
            for _ in range(_LONGEST_WALK):
                state = ends[draw(offsets[state], offsets[state + 1])]
                if graph.labels[state] != NULL:
                    words.append(self.entries[graph.labels[state]].text)
                if state == graph.final:
                    found[spaced(words)] = words
                    break
        return list(found.values())


def word_net(rules: Rules, language: str) -> WordNet:
    net = join_pieces(expand(rules))

    def entries_of(arc: Arc) -> list[Entry]:
        if not isinstance(arc.said, Say):
            return [Entry("", (), arc.fills)] if arc.said else []
        entries: list[Entry] = []
        for token in _tokens(arc.said.text, language):
            if token.foreign and not token.readings:
                raise InputError(
                    f"{arc.said.where}: {token.text!r} is not in the script of the language {language}; "
                    "set --language or --model"
                )
            fills = continued(arc.fills) if entries else arc.fills
            entries.append(Entry(token.text, token.readings, fills, arc.said.where))
        return entries

    spoken = [(arc, entries_of(arc)) for arc in _useful(net.arcs)]
    if not any(entries for _, entries in spoken):
        raise InputError(f"{rules.source}: has no sentence that can be said; add a phrase or a public rule")
    if sum(len(entries) for _, entries in spoken) > MOST_PARTS:
        raise too_large(rules.source)
    # A search could go round for ever where no speech is taken, so each such cycle becomes one node.
    silent = cycles((arc.source, arc.target) for arc, entries in spoken if not entries)
    leader = {node: nodes[0] for nodes in silent for node in nodes}
    graph = GraphBuilder()
    states: dict[int, int] = defaultdict(graph.null)
    numbers: dict[Entry, int] = {}
    for arc, entries in spoken:
        state, target = (states[leader.get(node, node)] for node in (arc.source, arc.target))
        for entry in entries:
            state, before = graph.state(numbers.setdefault(entry, len(numbers))), state
            graph.arc(before, state)
        if state != target:
            graph.arc(state, target, arc.weight)
    start, final = states[START], states[FINAL]
    return WordNet(rules.source, graph.build(start, final), tuple(numbers), tuple(net.warnings))


@lru_cache(maxsize=50_000)
def _tokens(text: str, language: str) -> list[Token]:
    return [token for token in tokenize(text, language) if token.readings or token.foreign]


def _useful(arcs: Sequence[Arc]) -> list[Arc]:
    """Those on some path from the start to the end."""
    after, before = defaultdict(list), defaultdict(list)
    for arc in arcs:
        after[arc.source].append(arc.target)
        before[arc.target].append(arc.source)
    nodes = reached([START], after) & reached([FINAL], before)
    return [arc for arc in arcs if arc.source in nodes and arc.target in nodes]


@dataclass(frozen=True)
class Meaning:
    """`places` holds the indices of the words that fill each slot."""

    text: str
    intent: str | None
    slots: dict[str, str]
    places: dict[str, list[int]]

    def agrees_with(self, other: "Meaning") -> bool:
        """A command with an intent or slots is those; any other is its words."""
        if self.text.lower() == other.text.lower():
            return True
        return bool(self.intent or self.slots) and (self.intent, self.slots) == (other.intent, other.slots)


def meaning(entries: Sequence[Entry]) -> Meaning:
    """A slot that is filled more than once gets all its values, in order."""
    parts: dict[str, list[str]] = defaultdict(list)
    places: dict[str, list[int]] = defaultdict(list)
    defaults: dict[str, str] = {}
    for index, entry in enumerate(entries):
        for fill in entry.fills:
            if fill.default:
                defaults[fill.name] = fill.value or ""
                continue
            places[fill.name].append(index)
            if fill.value is None:
                parts[fill.name].append(entry.text)
            elif fill.opens or not index or fill not in continued(entries[index - 1].fills):
                parts[fill.name].append(fill.value)
    slots = defaults | {name: spaced(values) for name, values in parts.items()}
    intent = slots.pop(INTENT, None)
    return Meaning(spaced(entry.text for entry in entries), intent, slots, dict(places))


def spaced(words: Iterable[str]) -> str:
    """With spaces between the words, in scripts that have them."""
    text = ""
    for word in filter(None, words):
        text += word if not text or is_unspaced(text[-1]) or is_unspaced(word[0]) else f" {word}"
    return text
