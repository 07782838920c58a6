"""What users stored with a release must open whole in every later one. Never regenerate these samples."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from synthetic import SPEECH

import misheard
from misheard.acoustic.clip import Clip

SAMPLES = Path(__file__).parent / "samples"


def test_results_of_format_1():
    path = SAMPLES / "results/format-1.jsonl"
    stored = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    assert [result.to_dict() for result in misheard.read_results(path)] == stored


@pytest.mark.parametrize(("version", "phones"), [(1, "phones"), (2, "sturdy")])
def test_a_calibration_of_each_format_brings_in_its_own_phone_network(version, phones):
    model = misheard.Model(calibration=SAMPLES / f"calibration/format-{version}.json", quality="fast")
    assert [witness.name for witness in model.witnesses] == [phones, "decoder"]
    scorer = model.calibration.scorers[f"word/{phones}+decoder"]
    # asinh(0) standardises to 1 and -1. The network gives 2 * relu(1 - 1 + 0.5) + 1, and the tree adds 0.5.
    assert scorer.log_odds(dict.fromkeys(scorer.inputs, np.zeros(1))) == pytest.approx([2.5])
    assert model.promise(0.02).threshold == 0.7
    words = misheard.verify(SPEECH / "go.opus", "please do not go into the kitchen", model=model).words
    assert min(words, key=lambda word: word.confidence).word == "kitchen"


def test_a_model_of_format_1():
    model = misheard.Model(SAMPLES / "model-format-1")
    (word,) = misheard.verify(SPEECH / "yes.opus", "ya", model=model, level="phone", measure="npcm").words
    assert model.language == "xx" and [phone.phone for phone in word.phones] == ["j", "a"]
    # Its last layer is a bias alone, so every frame has these probabilities.
    frame = model.networks.phones.posteriorgram(Clip(np.ones(3200, np.float32))).log_probs[3]
    assert np.exp(frame) == pytest.approx([0.25, 0.25, 0.5], abs=0.001)


@pytest.mark.parametrize(
    ("sample", "file", "opener"),
    [
        ("results", "format-1.jsonl", lambda folder: misheard.read_results(folder / "format-1.jsonl")),
        ("calibration", "format-1.json", lambda folder: misheard.Model(calibration=folder / "format-1.json")),
        ("model-format-1", "model.json", misheard.Model),
    ],
)
def test_a_later_format_asks_for_an_upgrade(tmp_path, sample, file, opener):
    path = shutil.copytree(SAMPLES / sample, tmp_path / sample) / file
    path.write_text(path.read_text(encoding="utf-8").replace('"format": 1', '"format": 99'), encoding="utf-8")
    with pytest.raises(misheard.MisheardError, match="upgrade"):
        opener(path.parent)
