from dataclasses import replace

import numpy as np
import pytest
from grammar_paths import LABELS, LEXICON, language, net_of, spoken

from misheard.errors import InputError
from misheard.grammar.compile import compile_net
from misheard.grammar.recognise import Recogniser, frame_scores
from misheard.search.beam import UNMARKED, Beam
from misheard.search.units import Speller

SPELLER = Speller(LABELS, LEXICON)


@pytest.fixture
def recognise(tmp_path):
    def run(grammar, phones):
        recogniser = Recogniser.of(net_of(tmp_path / "g", grammar), SPELLER, len(LABELS))
        return recogniser.recognise(frame_scores(spoken(phones)), Beam(tokens=5)).sentences

    return run


def test_merging_keeps_the_states_and_words_of_every_path(tmp_path):
    net = net_of(tmp_path / "g", "public <a> = /2/ [a] (eye | I {me} | ice)+ | /1/ a ice | /1/ 8;")
    graphs = [compile_net(net, SPELLER, len(LABELS), merge=merge) for merge in (False, True)]
    shown = [
        replace(g.graph, labels=np.where(g.marks == UNMARKED, g.graph.labels, 100 + g.marks)) for g in graphs
    ]
    assert len(shown[1]) < 0.8 * len(shown[0])
    assert len(whole := language(shown[0], 8)) > 100
    assert language(shown[1], 8) == pytest.approx(whole, abs=1e-5)


def test_words_get_their_frames_phones_and_slots(recognise):
    best = recognise("public <a> = (go | stop) [now] {when};", "SIL S T AA P SIL SIL N AW SIL")[0]
    assert (best.meaning.text, best.meaning.slots) == ("stop now", {"when": "now"})
    assert [(word.start, word.end) for word in best.words] == [(4, 20), (28, 36)]
    assert [(LABELS[p.label], p.start, p.end) for p in best.words[1].phones] == [
        ("N", 28, 32),
        ("AW", 32, 36),
    ]


def test_weights_decide_between_words_that_sound_alike(recognise):
    found = recognise("public <a> = /1/ two | /3/ too;", "T UW")
    assert [sentence.meaning.text for sentence in found] == ["too", "two"]
    assert found[0].score - found[1].score == pytest.approx(np.log(3))


def test_a_number_is_heard_in_any_reading_and_stays_as_typed(recognise):
    for phones in ("W AH N HH AH N D R AH D AH N D T UW", "W AH N OW T UW"):
        assert recognise("101\n102\n", phones)[0].meaning.text == "102"


def test_garbage_takes_only_what_the_words_cannot(recognise):
    grammar = "#ABNF 1.0; root $a; $a = $GARBAGE help;"
    assert [(word.start, word.end) for word in recognise(grammar, "P L IY Z HH EH L P")[0].words] == [
        (0, 16),
        (16, 32),
    ]
    assert len(recognise(grammar, "SIL SIL SIL HH EH L P")[0].words) == 1


def test_audio_too_short_for_any_sentence_gives_none(recognise):
    assert recognise("international business\n", "N OW") == []


def test_words_that_cannot_be_said_are_refused_with_their_line(recognise):
    with pytest.raises(InputError, match=r"g:2: 'стоп' is not in the script"):
        recognise("stop\nстоп\n", "SIL")
