import json

import numpy as np
import pytest
from huggingface_hub import hf_hub_download
from safetensors.numpy import save_file
from synthetic import SPEECH, STORY, spoken

import misheard
from misheard.acoustic.convert.builder import NetworkBuilder, flat
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import pretrained
from misheard.calibration.evidence import Opinions
from misheard.search.loops import free_segments


def test_an_int8_convolution_is_close_to_the_exact_one_in_quiet_frames_too(tmp_path):
    rng = np.random.default_rng(0)
    weight = rng.normal(size=(8, 16, 3)).astype(np.float32)
    x = (rng.normal(size=(21, 16)) * np.logspace(-3, 3, 21)[:, None]).astype(np.float32)
    net = NetworkBuilder({})
    y = net.project(net.patches(net.input("x", [None, 16]), 3, stride=2, pad=1), flat(weight))
    net.save(tmp_path / "net.onnx", {"y": y})
    (found,) = Runtime(1).session(tmp_path / "net.onnx").run(None, {"x": x})
    padded = np.pad(x, ((1, 1), (0, 0)))
    exact = np.array([np.einsum("oit,ti->o", weight, padded[start : start + 3]) for start in range(0, 21, 2)])
    assert (np.linalg.norm(found - exact, axis=1) < 0.03 * np.linalg.norm(exact, axis=1)).all()


def test_each_network_hears_a_clear_sentence(model):
    hearing = model.acoustic.hear(spoken("story"))
    heard = Opinions(hearing.phones, hearing.decoding, hearing.letters).transcriptions()
    words = STORY.lower().replace(",", "").rstrip(".")
    assert (
        heard["letters"].split()
        == heard["decoder"].lower().replace(",", "").rstrip(".").split()
        == words.split()
    )
    assert len(hearing.phones) == len(hearing.letters)
    assert "S L OW L IY" in " ".join(hearing.phones.labels[s.label] for s in free_segments(hearing.phones))


@pytest.mark.parametrize("draft", [STORY, STORY.upper()[9:], "Nothing like it, at all! <|en|> " * 30])
def test_a_draft_changes_neither_the_transcription_nor_the_opinions(model, draft):
    plain, drafted = (model.acoustic.hear(spoken("story")).decoding for _ in range(2))
    words = [*STORY.split()[:5], "wrong", *STORY.split()[6:]]
    expected = [word.log_prob for word in plain.force(words)[0]]
    assert drafted.transcribe(draft) == plain.transcribe()
    assert [word.log_prob for word in drafted.force(words)[0]] == pytest.approx(expected, rel=0.05, abs=0.05)


def test_a_cache_spares_the_networks_and_changes_nothing(model, tmp_path, monkeypatch):
    expected = misheard.verify(SPEECH / "go.opus", "please do go", model=model)
    assert (
        misheard.verify(SPEECH / "go.opus", "please do go", model=misheard.Model(cache=tmp_path)) == expected
    )
    monkeypatch.delattr("misheard.acoustic.encoder.Encoder.layers")
    monkeypatch.delattr("misheard.acoustic.letters.LetterModel._log_probs")
    assert (
        misheard.verify(SPEECH / "go.opus", "please do go", model=misheard.Model(cache=tmp_path)) == expected
    )


def test_a_folder_of_pretrained_files_serves_as_the_model(model, tmp_path, monkeypatch):
    """With only a letter model, a language needs no lexicon and no phone network."""

    for name in ("config.json", "vocab.json", "model.safetensors"):
        (tmp_path / name).symlink_to(hf_hub_download("facebook/wav2vec2-base-960h", name))
    monkeypatch.setenv("MISHEARD_HOME", str(tmp_path / "store"))
    own = misheard.Model(tmp_path, language="sco")
    result = misheard.verify(SPEECH / "go.opus", "please do not go into the kitchen", model=own)
    assert [(word.word, word.heard) for word in result.words if word.confidence < 0.5] == [
        ("kitchen", "garden")
    ]


def test_folders_that_hold_no_usable_model_say_why(tmp_path, monkeypatch):
    monkeypatch.setenv("MISHEARD_HOME", str(tmp_path / "store"))
    with pytest.raises(misheard.ModelError, match="holds no model"):
        misheard.Model(tmp_path)
    (tmp_path / "config.json").write_text(json.dumps({"model_type": "bert"}))
    with pytest.raises(misheard.ModelError, match="holds a bert model"):
        misheard.Model(tmp_path)
    (tmp_path / "vocab.json").write_text("{}")
    save_file({"other": np.zeros(1)}, tmp_path / "model.safetensors")
    with pytest.raises(misheard.ModelError, match="complete wav2vec2"):
        pretrained(tmp_path, "wav2vec2")
    with pytest.raises(misheard.ModelError, match="--model"):
        misheard.Model(language="fr")
