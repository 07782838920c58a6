from itertools import combinations, pairwise

import numpy as np
import pytest
from grammar_paths import LABELS, LEXICON, spoken
from hypothesis import given
from hypothesis import strategies as st

from misheard.formats.grammars.phrases import phrase_rules
from misheard.grammar.recognise import Recogniser, frame_scores
from misheard.grammar.word_net import word_net
from misheard.measures.background import Background, arc_posteriors, unit_posteriors, word_posteriors
from misheard.search.beam import Beam
from misheard.search.units import Speller
from misheard.text.english.phones import PLACE_OF
from misheard.text.syllables import frequent_syllables

PHONES = Background.of_phones(LABELS)


def recognised(phrases, phones):
    recogniser = Recogniser.of(
        word_net(phrase_rules(phrases, "g"), "en"), Speller(LABELS, LEXICON), len(LABELS)
    )
    scores = frame_scores(spoken(phones))
    return recogniser.recognise(scores, Beam(tokens=20)), scores


def mpp(background, phrases, phones, penalty=0.2):
    recognition, scores = recognised(phrases, phones)
    rivals = background.rivals(background.search(scores), 4)
    return np.concatenate(unit_posteriors(background, rivals, recognition.sentences[0], scores, penalty, 1.0))


@given(st.integers(0, 999))
def test_arc_posteriors_are_the_shares_of_all_paths(seed):
    arcs = list(combinations(range(5), 2))
    scores = np.random.default_rng(seed).normal(0, 2, len(arcs))
    through, total = np.zeros(len(arcs)), 0
    for stops in (stops for count in range(4) for stops in combinations((1, 2, 3), count)):
        path = [arcs.index(arc) for arc in pairwise((0, *stops, 4))]
        through[path] += np.exp(scores[path].sum())
        total += np.exp(scores[path].sum())
    assert arc_posteriors(*np.array(arcs).T.copy(), scores) == pytest.approx(through / total)


def test_the_loop_doubts_what_the_grammars_own_lattice_cannot():
    recognition, _ = recognised(["top", "never"], "SIL SH AA P SIL")
    assert word_posteriors(recognition, recognition.sentences[0], 1.0)[0] > 0.99
    first, *rest = mpp(PHONES, ["top", "never"], "SIL SH AA P SIL")
    assert first < 0.1 and min(rest) > 0.9
    assert mpp(PHONES, ["top", "never"], "SIL T AA P SIL").min() > 0.95


def test_syllables_are_the_units_and_the_penalty_favours_the_sentence():
    syllables = Background.of_syllables(LABELS, "en", frequent_syllables("en"), 300)
    assert len(syllables.units) == 301
    good, bad = mpp(syllables, ["window"], "SIL W IH N G OW SIL")
    assert good > 0.9 and bad < 0.2
    assert mpp(syllables, ["window"], "SIL W IH N G OW SIL", penalty=3).min() > 0.9


class Clustered(Background):
    """Syllables whose consonants are made in the same places count as one."""

    @staticmethod
    def identity(phones):
        return tuple(PLACE_OF.get(phone, phone) for phone in phones)


def test_clustering_joins_consonants_of_one_place_but_no_vowels():
    syllables = [("T", "UW"), ("D", "UW"), ("T", "IY"), ("K", "UW")]
    assert len(Clustered.of_syllables(LABELS, "en", syllables).units) == 1 + 3


def test_the_word_posterior_adds_up_sentences_that_share_a_word():
    recognition, _ = recognised(["go to", "go too", "go two"], "G OW T UW")
    assert word_posteriors(recognition, recognition.sentences[0], 1.0) == pytest.approx([1, 1 / 3], abs=0.01)
