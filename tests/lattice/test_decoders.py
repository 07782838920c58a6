from itertools import islice, product

import numpy as np
import pytest
from lattice.small_lattices import said, sentence_log_prob

from misheard.formats.lattices.arpa import read_arpa
from misheard.lattice.paths import best_hypotheses
from misheard.lattice.phone_decoder import ONE_FRAME, PHONE_WEIGHTS, acoustic_scores, phone_lattice
from misheard.lattice.word_decoder import WordDecoder
from misheard.records import Posteriorgram
from misheard.search.phone_bigram import count_phone_bigram

LABELS = ("SIL", "a", "b", "c")
BIGRAM = count_phone_bigram([((1, 2), 3.0), ((2, 1, 3), 1.0), ((3,), 1.0)], len(LABELS), 0)
WORDS = {"ab": [(1, 2)], "abb": [(1, 2)], "ca": [(3, 1), (3, 2)], "c": [(3,)]}
ARPA = r"""\data\
ngram 1=7
ngram 2=2
ngram 3=1
\1-grams:
-99 <s> -0.1
-0.7 </s>
-0.5 ab -0.2
-1.5 abb
-0.9 ca -0.3
-0.9 c
-1 unspelled
\2-grams:
-0.2 ab ca -0.4
-0.4 <s> ab
\3-grams:
-0.05 ab ca abb
\end\
"""


def heard(frames, sure=0.97):
    probs = np.full((len(frames), len(LABELS)), (1 - sure) / 3)
    probs[np.arange(len(frames)), ["_abc".index(frame) for frame in frames]] = sure
    return Posteriorgram(np.log(probs).astype(np.float32), LABELS)


def noise(frames, seed):
    return Posteriorgram(
        np.log(np.random.default_rng(seed).dirichlet([0.4] * 4, frames)).astype("f4"), LABELS
    )


def every_phone_path(scores, frame=0, history=BIGRAM.pause):
    if frame == len(scores):
        yield (), 0.0
        return
    for unit in np.flatnonzero(np.isfinite(BIGRAM.log_probs[history])):
        label = BIGRAM.labels[unit]
        for end in range(frame + 1, len(scores) + 1 if label else frame + 2):
            acoustic = scores[frame:end, label].sum() + ONE_FRAME * (end == frame + 1 and label > 0)
            score = PHONE_WEIGHTS.acoustic * acoustic + BIGRAM.log_probs[history, unit]
            for rest, more in every_phone_path(scores, end, BIGRAM.leads_to[unit]):
                yield (LABELS[label],) * int(label > 0) + rest, score + more


@pytest.fixture
def ngram(tmp_path):
    (tmp_path / "lm").write_text(ARPA)
    return read_arpa(tmp_path / "lm")


def test_the_bigram_knows_where_in_a_word_a_phone_is():
    probs, ends = np.exp(BIGRAM.log_probs), len(LABELS)
    assert probs[1:].sum(axis=1) == pytest.approx(1)
    assert probs[1, ends + 2] > 10 * probs[1, 2]  # after a, b ends its word
    assert probs[ends, 2] > 5 * probs[ends, ends + 2]  # at the start of a word, it does not


@pytest.mark.parametrize("seed", range(3))
def test_a_phone_lattice_has_every_sequence_within_its_beam(seed):
    posteriorgram, best = noise(4, seed), {}
    for phones, score in every_phone_path(acoustic_scores(posteriorgram)):
        best[phones] = max(best.get(phones, -np.inf), score)
    least = max(best.values()) - 5
    found = best_hypotheses(phone_lattice(posteriorgram, BIGRAM, beam=5))
    within = {hypothesis.symbols: hypothesis.score for hypothesis in found if hypothesis.score >= least}
    assert within == pytest.approx({phones: score for phones, score in best.items() if score >= least})


def test_phones_get_their_times():
    lattice = phone_lattice(heard("___aaabbbb__ccc"), BIGRAM)
    best = next(best_hypotheses(lattice))
    assert said(lattice, best.arcs) == ("a", "b", "c")
    assert lattice.times[lattice.sources[list(best.arcs)]] == pytest.approx([0.06, 0.12, 0.24])


def test_a_long_pause_costs_few_arcs():
    assert len(phone_lattice(heard("aaa" + "_" * 1000 + "bbb", sure=0.99999), BIGRAM)) < 3000


def test_the_trigram_chooses_between_homophones(ngram):
    decoder = WordDecoder(ngram, lambda word: WORDS.get(word, []))
    assert decoder.words == set(WORDS)
    lattice = decoder.lattice(heard("__aaabbb___cccaaaaa___aaabbb_", sure=0.999))
    found = list(islice(best_hypotheses(lattice), 20))
    assert found[0].symbols == ("ab", "ca", "abb")
    assert ("ab", "ca", "ab") in [hypothesis.symbols for hypothesis in found]
    for hypothesis in found:
        assert hypothesis.language == pytest.approx(sentence_log_prob(ngram, hypothesis.symbols), abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_word_search_finds_the_best_sentence(ngram, seed):
    posteriorgram = noise(9, seed)
    scores = acoustic_scores(posteriorgram)

    def acoustic(phones, frame=0):
        """None in `phones` is a pause, which may be empty."""
        if not phones:
            return 0.0 if frame == len(scores) else -np.inf
        phone, ends = phones[0], range(frame + (phones[0] is not None), len(scores) + 1)
        short = [ONE_FRAME * (phone is not None and end == frame + 1) for end in ends]
        own = [scores[frame:end, phone or 0].sum() + acoustic(phones[1:], end) for end in ends]
        return max(np.add(own, short), default=-np.inf)

    lattice = WordDecoder(ngram, lambda word: WORDS.get(word, [])).lattice(posteriorgram)
    best = max(
        lattice.weights.acoustic * acoustic([None, *(phone for way in ways for phone in (*way, None))])
        + sentence_log_prob(ngram, words)
        for length in range(3)
        for words in product(WORDS, repeat=length)
        for ways in product(*(WORDS[word] for word in words))
    )
    assert next(best_hypotheses(lattice)).score == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("frames", ["", "_", "______"])
def test_both_decoders_take_clips_with_next_to_nothing(ngram, frames):
    decoder = WordDecoder(ngram, lambda word: WORDS.get(word, []))
    posteriorgram = heard(frames) if frames else noise(0, 0)
    for lattice in (phone_lattice(posteriorgram, BIGRAM), decoder.lattice(posteriorgram)):
        assert next(best_hypotheses(lattice)).symbols == ()
