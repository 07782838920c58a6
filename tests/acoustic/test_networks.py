import json
import os
import stat

import numpy as np
import onnx
import onnxruntime
import pytest
from huggingface_hub import hf_hub_download
from safetensors.numpy import load_file, save_file
from synthetic import SPEECH, STORY, spoken

import misheard
from misheard.acoustic.clip import Clip
from misheard.acoustic.convert.builder import NetworkBuilder, flat
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import pretrained
from misheard.search.loops import free_segments


@pytest.mark.parametrize("precision", ["int8", "int7", "float"])
def test_a_convolution_is_close_to_the_exact_one_in_quiet_frames_too(tmp_path, precision):
    rng = np.random.default_rng(0)
    weight = rng.normal(size=(8, 16, 3)).astype(np.float32)
    x = (rng.normal(size=(21, 16)) * np.logspace(-3, 3, 21)[:, None]).astype(np.float32)
    net = NetworkBuilder({}, precision)
    y = net.project(net.patches(net.input("x", [None, 16]), 3, stride=2, pad=1), flat(weight))
    net.save(tmp_path / "net.onnx", {"y": y})
    (found,) = Runtime(1).session(tmp_path / "net.onnx", precision).run(None, {"x": x})
    padded = np.pad(x, ((1, 1), (0, 0)))
    exact = np.array([np.einsum("oit,ti->o", weight, padded[start : start + 3]) for start in range(0, 21, 2)])
    assert (np.linalg.norm(found - exact, axis=1) < 0.03 * np.linalg.norm(exact, axis=1)).all()


def test_each_network_hears_a_clear_sentence(model):
    clip = Clip(spoken("story"))
    heard = {name: witness.transcription(clip, "") for name, witness in model.at_hand.items()}
    phones, letters = (model.at_hand[name].posteriorgram(clip) for name in ("phones", "letters"))
    words = STORY.lower().replace(",", "").rstrip(".")
    assert (
        heard["letters"].split()
        == heard["decoder"].lower().replace(",", "").rstrip(".").split()
        == words.split()
    )
    assert len(phones) == len(letters)
    assert "S L OW L IY" in " ".join(phones.labels[s.label] for s in free_segments(phones))


def test_the_quick_letters_hear_what_the_exact_ones_do(model):
    clip, networks = Clip(spoken("go")), model.networks
    exact, quick = (
        np.exp(one.posteriorgram(clip).log_probs) for one in (networks.letters, networks.quick_letters)
    )
    assert 0 < np.abs(exact - quick).sum(axis=1).mean() < 0.15


@pytest.mark.parametrize("draft", [STORY, STORY.upper()[9:], "Nothing like it, at all! <|en|> " * 30])
def test_a_draft_changes_neither_the_transcription_nor_the_opinions(model, draft):
    plain, drafted = (model.networks.decoder.decoding(Clip(spoken("story"))) for _ in range(2))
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
        pretrained(tmp_path, "wav2vec2", "int8")
    with pytest.raises(misheard.ModelError, match="--model"):
        misheard.Model(language="fr").networks.phones_for("a lattice")


@pytest.fixture
def product(tmp_path):
    net = NetworkBuilder({}, "int8")
    mask = os.umask(0o022)
    try:
        net.save(
            tmp_path / "net.onnx",
            {"y": net.project(net.input("x", [None, 64]), np.ones((64, 64), np.float32))},
        )
    finally:
        os.umask(mask)
    return tmp_path / "net.onnx"


def test_an_integer_product_states_its_weights_zero(product):
    (node,) = (node for node in onnx.load(product).graph.node if node.op_type == "MatMulIntegerToFloat")
    assert len(node.input) == 6


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX file modes")
def test_other_users_can_read_converted_weights(product):
    assert stat.S_IMODE(product.with_suffix(".weights").stat().st_mode) == 0o644


def test_a_provider_that_did_not_load_is_refused(product, monkeypatch):
    class FallenBack(onnxruntime.InferenceSession):
        def __init__(self, path, options, providers):
            super().__init__(path, options, providers=["CPUExecutionProvider"])

    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: ["CUDAExecutionProvider"])
    monkeypatch.setattr(onnxruntime, "InferenceSession", FallenBack)
    with pytest.raises(misheard.ModelError, match="--device cuda did not start"):
        Runtime(1, "cuda").session(product, "float")


def test_the_float_graphs_for_other_devices_agree_with_the_8_bit_ones(model, tmp_path, monkeypatch):
    text = "please do go into the kitchen"
    expected = misheard.verify(SPEECH / "go.opus", text, model=model)
    monkeypatch.setenv("MISHEARD_HOME", str(tmp_path))
    monkeypatch.setattr("misheard.acoustic.runtime._PROVIDERS", {"cuda": "CPUExecutionProvider"})
    found = misheard.verify(SPEECH / "go.opus", text, model=misheard.Model(device="cuda"))
    graphs = [onnx.load(path, load_external_data=False).graph for path in tmp_path.glob("*/*.onnx")]
    assert len(graphs) == 7  # three of Whisper, two of letters and two of phones
    assert not any("Integer" in node.op_type for graph in graphs for node in graph.node)
    for ours, theirs in zip(found.words, expected.words, strict=True):
        assert (ours.confidence, ours.start) == pytest.approx((theirs.confidence, theirs.start), abs=0.05)
        assert ours.heard == theirs.heard


@pytest.mark.parametrize("name", ["openai/whisper-tiny", r"openai\whisper-tiny", "whisper-tiny"])
def test_a_whispers_name_survives_being_a_windows_path(name):
    assert misheard.Model(name).networks.second_decoder.encoder.id == "openai/whisper-tiny"


def test_a_fine_tuned_whisper_is_told_from_its_base_and_keeps_its_suppressed_tokens(
    model, tmp_path, monkeypatch
):
    for name in ("tokenizer.json", "generation_config.json"):
        (tmp_path / name).symlink_to(hf_hub_download("openai/whisper-base", name))
    config = model.networks.decoder.encoder.config
    (tmp_path / "config.json").write_text(json.dumps(config | {"suppress_tokens": None}))
    weights = load_file(hf_hub_download("openai/whisper-base", "model.safetensors"))
    weights["model.decoder.layer_norm.weight"] = weights["model.decoder.layer_norm.weight"] * 1.01
    save_file(weights, tmp_path / "model.safetensors")
    monkeypatch.setenv("MISHEARD_HOME", str(tmp_path / "store"))
    tuned = misheard.Model(tmp_path).networks.second_decoder
    assert (
        len(tuned.not_speech) > 50 and tuned.not_speech.tolist() == model.networks.decoder.not_speech.tolist()
    )
