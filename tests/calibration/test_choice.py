"""A calibration names its witnesses and their networks, and brings in just those."""

import json

import numpy as np
import pytest
from synthetic import SPEECH, STORY, spoken

import misheard
from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import Calibration, write_calibration
from misheard.calibration.scorer import Scorer

BASE = "openai/whisper-base"


def line(name, slope, offset):
    layer = np.array([[slope]], float), np.array([offset], float)
    return Scorer((name,), np.zeros(1), np.ones(1), ((layer,),), 0.1)


@pytest.fixture
def decoder_alone(tmp_path):
    scorers = {
        "word/decoder": line("decoder.differs", -8, 4),
        "gap/decoder": line("decoder.extra_words", -8, 4),
    }
    write_calibration(tmp_path / "decoder.json", Calibration({"decoder": BASE}, scorers))
    return tmp_path / "decoder.json"


def test_a_decoder_alone_makes_a_verdict_and_no_other_network_runs(decoder_alone, monkeypatch):
    monkeypatch.delattr("misheard.acoustic.letters.LetterModel.posteriorgram")
    monkeypatch.delattr("misheard.acoustic.phone_network.PhoneNetwork.posteriorgram")
    model = misheard.Model(calibration=decoder_alone)
    result = misheard.verify(SPEECH / "go.opus", "please do go into the kitchen", model=model)
    assert [(word.word, word.heard) for word in result.words if word.confidence < 0.5] == [
        ("kitchen", "garden")
    ]
    assert [(one.before, one.heard) for one in result.omissions if one.probability > 0.5] == [(2, "not")]
    starts = [word.start for word in result.words]
    assert starts == sorted(starts) and "times are estimates" in result.warnings[0]


def test_a_decoder_alone_takes_long_audio(decoder_alone):
    pause = np.zeros(32_000, np.float32)
    samples = np.concatenate(
        [part for name in ("story", "year", "go", "doctor", "cost") for part in (spoken(name), pause)]
    )
    model = misheard.Model(calibration=decoder_alone)
    words = misheard.verify(samples, STORY, sample_rate=16_000, model=model).words
    assert len(samples) > 25 * 16_000 and all(word.confidence > 0.5 and word.end < 8 for word in words)


def test_a_calibration_for_another_network_is_refused(decoder_alone):
    decoder_alone.write_text(decoder_alone.read_text().replace(BASE, "openai/whisper-large-v3"))
    with pytest.raises(
        misheard.ModelError, match=r"decoder\.json: was fitted for another model \(openai/whisper-large"
    ):
        misheard.Model(calibration=decoder_alone)


def test_a_calibration_for_an_unknown_witness_is_refused(tmp_path):
    write_calibration(tmp_path / "new.json", Calibration({}, {"word/oracle": line("oracle.knows", 1, 0)}))
    with pytest.raises(misheard.ModelError, match="needs a network that this model lacks"):
        misheard.Model(calibration=tmp_path / "new.json")


def test_shipped_calibrations_name_the_shipped_networks():
    for file in SHIPPED.glob("*/calibration/**/*.json"):
        language = file.relative_to(SHIPPED).parts[0].replace("any", "de")
        at_hand = misheard.Model(language=language).at_hand
        named = json.loads(file.read_text())["networks"]
        assert named == {name: at_hand[name].network for name in named}
        assert named or file.stem == "own_confidence"


def test_a_shipped_network_that_was_swapped_is_refused(monkeypatch):
    model = misheard.Model()
    monkeypatch.setattr(model.networks.phones, "id", "phones-retrained")
    with pytest.raises(misheard.ModelError, match="was fitted for another model"):
        misheard.verify(SPEECH / "yes.opus", "yes", model=model)
