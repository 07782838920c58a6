"""Brute force over small graphs and word nets."""

import numpy as np

from misheard.formats.grammars.read import read_grammar
from misheard.grammar.word_net import meaning, word_net
from misheard.records import Posteriorgram
from misheard.search.graph import NULL
from misheard.text.lexicon import Lexicon

LEXICON = Lexicon("en")
LABELS = ("SIL", *LEXICON.phones)


def language(graph, longest, allowed=lambda labels: True):
    """The best score of each sequence of labels, up to that length."""
    offsets, targets, weights = graph.outgoing
    best, waiting = {(graph.start, ()): 0.0}, [(graph.start, ())]
    while waiting:
        state, labels = place = waiting.pop()
        for arc in range(offsets[state], offsets[state + 1]):
            target, label = int(targets[arc]), int(graph.labels[targets[arc]])
            further = labels if label == NULL else (*labels, label)
            score = best[place] + float(weights[arc])
            if len(further) <= longest and allowed(further) and score > best.get((target, further), -np.inf):
                best[target, further] = score
                waiting.append((target, further))
    return {labels: score for (state, labels), score in best.items() if state == graph.final}


def sentences(net, longest=6):
    """Each sentence's text and probability."""
    found = {}
    for labels, score in language(net.graph, longest).items():
        text = " ".join(net.entries[label].text or "…" for label in labels)
        found[text] = max(found.get(text, 0), np.exp(score))
    return found


def parses(net, text):
    """The meanings of `text`, likeliest first. A wildcard takes one word."""
    words = text.lower().replace("%", " %").split()

    def allowed(labels):
        return not labels or net.entries[labels[-1]].text.lower() in (words[len(labels) - 1], "")

    found = sorted(language(net.graph, len(words), allowed).items(), key=lambda item: -item[1])
    return [
        meaning([net.entries[label] for label in labels]) for labels, _ in found if len(labels) == len(words)
    ]


def net_of(path, text=None, **options):
    if text is not None:
        path.write_text(text, encoding="utf-8")
    return word_net(read_grammar(path, **options), "en")


def spoken(phones, frames=4, sure=0.99):
    """A posteriorgram that says these phones, each for that many frames."""
    columns = np.repeat([LABELS.index(phone) for phone in phones.split()], frames)
    probs = np.full((len(columns), len(LABELS)), (1 - sure) / (len(LABELS) - 1))
    probs[np.arange(len(columns)), columns] = sure
    return Posteriorgram(np.log(probs).astype(np.float32), LABELS)
