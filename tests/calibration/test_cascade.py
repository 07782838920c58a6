import numpy as np
import pytest
from synthetic import SPEECH, spoken

import misheard
from misheard.acoustic.clip import Clip
from misheard.acoustic.letters import LetterModel
from misheard.calibration.calibrator import Chances
from misheard.calibration.cascade import Bounds, asked_further
from misheard.witnesses.evidence import gather
from misheard.witnesses.roster import CASCADES

RIGHT = "please do not go into the garden"


@pytest.fixture
def heard(monkeypatch):
    """The frames of each stretch that a wav2vec2 is asked about."""
    frames, hear = [], LetterModel.posteriorgram
    monkeypatch.setattr(
        LetterModel, "posteriorgram", lambda own, clip: frames.append(clip.frames) or hear(own, clip)
    )
    return frames


def chances(words, gaps):
    return Chances(np.array(words), np.array(gaps), np.zeros(len(words), bool))


def test_only_a_real_doubt_sends_a_piece_on_and_then_slight_ones_are_heard_too():
    bounds = Bounds(settled=0.9, wrong=0.02, right=0.95)
    assert bounds.doubts(chances([0.99, 0.92], [0, 0, 0])) == (False, [])
    assert bounds.doubts(chances([0.01, 0.92], [0, 0, 0])) == (True, [3])
    assert bounds.doubts(chances([0.99, 0.99], [0, 0, 0.3])) == (True, [4])
    assert bounds.doubts(chances([], [0.999])) == (True, [])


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


def test_a_stretch_is_spliced_into_the_cheap_letters_without_losing_any(model, heard):
    clip, (first, second) = Clip(spoken("story")), CASCADES["balanced"]
    tokens = model.lexicon.tokens(model.at_hand["decoder"].transcription(clip, ""))
    earlier = gather([model.at_hand[name] for name in first], clip, tokens, model.lexicon)
    middle = len(tokens) // 2
    later = asked_further(earlier, [model.at_hand[name] for name in second], [2 * middle + 1])
    depth = later.table.words["spliced.depth"]
    assert len(heard) == 1 and heard[0] < clip.frames / 2
    assert depth[middle] > 1 and depth[0] == depth[-1] == 0
    assert later.table.words["spliced.differs"].sum() <= earlier.table.words["english_head.differs"].sum() + 1
    assert later.table.words.keys() > earlier.table.words.keys()


@pytest.mark.parametrize("level", [0, 0.05])
def test_a_text_is_not_accepted_on_silence_or_noise(model, level):
    sound = level * np.random.default_rng(0).normal(size=32000).astype(np.float32)
    result = misheard.verify(sound, "go into", sample_rate=16000, model=model)
    assert max(word.confidence for word in result.words) < 0.5


def test_a_whisper_that_the_user_names_is_always_asked():
    model = misheard.Model("openai/whisper-small", quality="fast")
    assert model.cascade is None and model.witnesses[-1].name == "large"
