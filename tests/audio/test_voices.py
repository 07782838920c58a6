import numpy as np
import pytest
from synthetic import silence, spoken

from misheard.audio.decode import load_audio
from misheard.audio.voices import separate_voices

HELLO, GO = spoken("hello"), spoken("go")
ANN, BO = np.concatenate([HELLO, 0 * GO, silence(1)]), np.concatenate([0 * HELLO, GO, silence(1)])


def voices(*channels):
    return separate_voices({n: load_audio(one, sample_rate=16000) for n, one in enumerate(channels, 1)})


@pytest.mark.parametrize(
    "channels",
    [(ANN + BO, ANN + BO), (ANN + BO, (ANN + BO) / 30), (ANN + BO / 2, ANN / 2 + BO), (ANN + BO, 0 * BO)],
    ids=["the same", "one quieter", "panned", "one silent"],
)
def test_ordinary_stereo_has_no_separate_voices(channels):
    assert voices(*channels) == {}


def test_what_leaks_from_the_other_side_is_muted_whatever_the_gain():
    found = voices(ANN + BO / 8, (BO + ANN / 8) / 20)
    ann, bo = (found[number].recording[:] for number in (1, 2))
    assert np.corrcoef(ann, ANN)[0, 1] > 0.995 and np.corrcoef(bo, BO)[0, 1] > 0.995
    assert ann[len(HELLO) :].std() < BO[len(HELLO) :].std() / 50


def test_a_speaker_who_talks_all_through_the_others_turn_is_not_muted():
    story = spoken("story")
    hello = np.pad(HELLO, (16000, len(story) - len(HELLO) - 16000))
    assert np.corrcoef(voices(story + hello / 10, hello + story / 10)[1].recording[:], story)[0, 1] > 0.99


def test_a_copy_of_a_channel_is_no_further_voice():
    assert list(voices(ANN, BO, ANN / 2)) == [1, 2]
