from copy import copy
from dataclasses import replace
from multiprocessing.reduction import ForkingPickler

import numpy as np
import pytest
from synthetic import SPEECH, spoken

import misheard
from misheard.acoustic.clip import Clip
from misheard.acoustic.letters import LetterModel
from misheard.calibration.calibrator import Chances
from misheard.calibration.cascade import NEVER_SURE, Bounds

RIGHT = "please do not go into the garden"


@pytest.fixture
def heard(monkeypatch):
    """The frames of each clip that a wav2vec2 is asked about."""
    frames, hear = [], LetterModel.posteriorgram
    monkeypatch.setattr(
        LetterModel, "posteriorgram", lambda own, clip: frames.append(clip.frames) or hear(own, clip)
    )
    return frames


def chances(words, gaps):
    return Chances(np.array(words), np.array(gaps), np.zeros(len(words), bool))


@pytest.mark.parametrize(
    ("words", "gaps", "goes_on"),
    [
        ([0.99] * 4, [0] * 5, False),
        ([0.97] * 4, [0] * 5, True),
        ([0.99] * 4, [0.01] * 5, True),
        ([1] * 39 + [0.85], [0] * 41, False),
        ([1] * 39 + [0.7], [0] * 41, True),
        ([1] * 40, [0] * 40 + [0.3], True),
        ([], [0.999], True),
        ([], [0.001], False),
    ],
)
def test_one_real_doubt_or_many_slight_ones_send_a_piece_on(words, gaps, goes_on):
    assert Bounds(doubt=0.2, error_rate=0.02).are_exceeded(chances(words, gaps)) is goes_on


def test_a_plainly_right_text_needs_no_dear_witness(model, heard):
    assert misheard.verify(SPEECH / "go.opus", RIGHT, model=model).accepted
    assert heard == []


def test_a_plainly_wrong_word_is_still_told_what_was_heard(model):
    last = misheard.verify(SPEECH / "go.opus", RIGHT.replace("garden", "kitchen"), model=model).words[-1]
    assert (last.confidence < 0.5, last.heard) == (True, "garden")


def test_a_text_with_a_recognisers_confidences_is_heard_whole(model, heard):
    text = misheard.Transcript(text=RIGHT, confidences=(0.9, 0.8, 0.9, 0.9, 0.9, 0.9, 0.7))
    misheard.verify(SPEECH / "go.opus", text, model=model)
    assert set(heard) == {Clip(spoken("go")).frames}


def test_a_piece_with_an_error_gets_the_result_that_it_would_with_no_cascade(model, heard):
    never_sure = copy(model)
    never_sure.tells_language = False
    never_sure.cascade = replace(model.cascade, bounds=[NEVER_SURE] * len(model.cascade.bounds))
    wrong = RIGHT.replace("garden", "gardens")
    result = misheard.verify(SPEECH / "go.opus", wrong, model=model)
    assert set(heard) == {Clip(spoken("go")).frames}
    assert result == misheard.verify(SPEECH / "go.opus", wrong, model=never_sure)


@pytest.mark.parametrize("level", [0, 0.05])
def test_a_text_is_not_accepted_on_silence_or_noise(model, level):
    sound = level * np.random.default_rng(0).normal(size=32000).astype(np.float32)
    result = misheard.verify(sound, "go into", sample_rate=16000, model=model)
    assert max(word.confidence for word in result.words) < 0.5


def test_a_whisper_that_the_user_names_is_always_asked():
    model = misheard.Model("openai/whisper-small", quality="fast")
    assert model.cascade is None and model.witnesses[-1].name == "large"


def test_a_new_model_can_be_sent_to_another_process():
    assert ForkingPickler.dumps(misheard.Model())
