"""How well each measure finds the errors of the trigram decoder and of the phone-bigram decoder.

usage: lattice_decoders.py DATA/arctic/test.jsonl TRIGRAM.arpa [CACHE]

A decoded word or phone is right if the forced alignment of the true text has it, overlapping by half.
The figure is the balanced error: the lowest error rate when right and wrong items are equally common.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from misheard.evaluation.metrics import balanced_error
from misheard.evaluation.overlap import wrong_by_overlap
from misheard.formats.corpora.read import read_corpus
from misheard.lattice.lattice import Lattice, word_key
from misheard.lattice.oracle import labels_of
from misheard.lattice.paths import best_hypotheses
from misheard.measures.context_constrained import TimedText
from misheard.measures.registry import as_confidence
from misheard.model import Model
from misheard.records import Posteriorgram, Segment
from misheard.search.align import force, shifted
from misheard.search.units import Speller
from misheard.tasks.lattices.decoding import decode
from misheard.tasks.lattices.measures import LATTICE_MEASURES, symbol_values, tuned_for
from misheard.tasks.lattices.text import compare, statistics, with_rates
from misheard.workflows.lattice_tuning import aligned_clip

ACOUSTIC_MEASURES = ("scaled-likelihood", "posterior", "npcm", "entropy")
Item = tuple[str, list[Segment]]
"""A word or a phone, with its phones."""


def best_path(lattice: Lattice, posteriorgram: Posteriorgram) -> list[tuple[str, int, int]]:
    best = next(best_hypotheses(lattice))
    frames = np.rint(lattice.times / posteriorgram.frame_seconds).astype(int).tolist()
    spans = ((frames[lattice.sources[arc]], frames[lattice.targets[arc]]) for arc in best.arcs)
    return [(symbol, *span) for symbol, span in zip(best.symbols, spans, strict=True)]


def decoded_words(lattice: Lattice, posteriorgram: Posteriorgram, model: Model) -> list[Item]:
    speller, scores = Speller(posteriorgram.labels, model.lexicon), posteriorgram.scaled_likelihoods()
    return [
        (word_key(word), list(shifted(aligned.tokens[0], start).segments))
        for word, start, end in best_path(lattice, posteriorgram)
        for aligned in [force(posteriorgram, [[speller.phrase((word,))]], scores[start:end])]
    ]


def phones_of(words: list[Item], posteriorgram: Posteriorgram) -> list[Item]:
    return [(posteriorgram.labels[segment.label], [segment]) for _, segments in words for segment in segments]


def judged(
    items: list[Item],
    truth: list[Item],
    lattice: Lattice,
    posteriorgram: Posteriorgram,
    model: Model,
    of_words: bool,
) -> dict[str, list]:
    timed, true = ([(name, parts[0].start, parts[-1].end) for name, parts in some] for some in (items, truth))
    spans = np.reshape([item[1:] for item in timed], (-1, 2)) * posteriorgram.frame_seconds
    text = TimedText(labels_of(lattice, [name for name, _ in items]), spans)
    columns = {"wrong": wrong_by_overlap(timed, true)}
    for name in LATTICE_MEASURES:
        tuned = tuned_for(name, model.calibration.settings, of_words)
        columns[name] = list(symbol_values(name, lattice, text, tuned.setting, tuned.weights))
    for name in ACOUSTIC_MEASURES:
        columns[name] = [as_confidence(name, posteriorgram, segments) for _, segments in items]
    return columns


def main(manifest: str, trigram: str, cache: str | None = None) -> None:
    model, tables, counts = Model(threads=1, cache=cache), defaultdict(lambda: defaultdict(list)), Counter()
    for utterance in read_corpus(Path(manifest)):
        clip = aligned_clip(model, utterance, by_phones=False)
        heard = clip.posteriorgram
        of_words, of_phones = decode(model, heard, Path(trigram)), decode(model, heard, None)
        row = statistics(of_words, compare(of_words, utterance.text, None, model.lexicon))
        counts.update({key: row[key] for key in ("spoken_arcs", "symbols", "oracle_edits")})
        true_words = [(" ".join(map(word_key, spoken)), segments) for spoken, segments in clip.aligned]
        words, true_phones = decoded_words(of_words, heard, model), phones_of(true_words, heard)
        phones = [
            (name, [Segment(heard.labels.index(name), *span)]) for name, *span in best_path(of_phones, heard)
        ]
        for title, items, truth, lattice in (
            ("trigram, words", words, true_words, of_words.renamed(word_key)),
            ("trigram, phones", phones_of(words, heard), true_phones, of_phones),
            ("phone bigram, phones", phones, true_phones, of_phones),
        ):
            for name, values in judged(items, truth, lattice, heard, model, items is words).items():
                tables[title][name] += values
    print("word lattices:", with_rates(dict(counts)))
    for title, table in tables.items():
        wrong = table.pop("wrong")
        errors = {name: round(balanced_error(values, wrong), 3) for name, values in table.items()}
        print(f"{title}: {sum(wrong)} wrong of {len(wrong)}", errors)


if __name__ == "__main__":
    main(*sys.argv[1:])
