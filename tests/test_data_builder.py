"""benchmarks/data, on small folders in the publishers' layouts."""

import importlib
import io
import json
import runpy
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import publishers
import pytest
from publishers import GO, SAID
from synthetic import STORY, spoken

import misheard
from misheard.audio.decode import load_audio
from misheard.formats.corpora.labelled import read_labelled
from misheard.formats.corpora.read import read_corpus
from misheard.records import Failure
from misheard.text.lexicon import Lexicon

ROOT = Path(__file__).parents[1]
rows = runpy.run_path(ROOT / "benchmarks/harness.py")["rows"]


def module(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT)
        return importlib.import_module(f"benchmarks.data.{name}")


def build(*arguments):
    """What the command prints, and the message that it fails with. In this process, to share its models."""
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(io.StringIO()) as printed:
        patch.setattr(sys, "argv", ["data", *map(str, arguments)])
        try:
            module("__main__").main()
        except SystemExit as stop:
            return printed.getvalue(), stop.code
    return printed.getvalue(), None


def fields(manifest, *names):
    return [tuple(row[name] for name in names) for row in rows(manifest)]


@pytest.fixture(scope="module")
def corpora(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpora")
    for lay_out in publishers.EVERY:
        lay_out(folder)
    return folder


@pytest.fixture(scope="module")
def data(corpora, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    printed, failure = build(corpora, folder)
    assert failure is None, printed
    return folder


def manifests(data):
    return {
        path.relative_to(data).as_posix() for path in data.glob("*/*.jsonl") if path.parent.name != "arctic"
    }


def test_every_manifest_opens_and_has_its_audio(data):
    assert len(manifests(data)) == 36
    for manifest in data.glob("*/*.jsonl"):
        assert not [item for item in read_labelled(manifest) if isinstance(item, Failure)]
        assert not [item for item in read_corpus(manifest) if isinstance(item, Failure)]
        for audio, duration in set(fields(manifest, "audio_filepath", "duration")):
            assert load_audio(audio).duration == pytest.approx(duration, abs=0.02)


def test_it_has_the_shape_of_the_data_behind_the_figures(data, shared):
    assert manifests(shared / "data") - manifests(data) == {"librispeech/test.whisper.jsonl"}
    for name in manifests(data):
        with (shared / "data" / name).open(encoding="utf-8") as file:
            assert rows(data / name)[0].keys() >= json.loads(next(file)).keys(), name


def test_the_lists_name_the_clips_behind_the_figures(shared):
    for name, kind in (
        ("librispeech", ".reference"),
        ("commonvoice", ".reference"),
        ("arctic", ""),
        ("learners", ""),
    ):
        for split in ("dev", "test"):
            names = [row["id"] for row in rows(shared / f"data/{name}/{split}{kind}.jsonl")]
            assert module("choice").listed(name, split) == names


def test_a_list_is_expanded():
    assert module("choice").expanded("a-{08..10,0001..0005..2,7}") == [
        "a-08",
        "a-09",
        "a-10",
        "a-0001",
        "a-0003",
        "a-0005",
        "a-7",
    ]


def test_crowd_texts_are_matched_and_labelled(data):
    assert fields(data / "librispeech/test.crowd.jsonl", "id", "text", "reference", "wrong", "missing") == [
        ("121-121726-0001-a", "please do go into the kitchen", SAID["go"], [5], [2]),
        ("121-121726-0001-b", 'Please do not go into the "pardon".', SAID["go"], [6], []),
        ("8455-210777-0070-a", SAID["hello"], SAID["hello"], [], []),
        ("8455-210777-0070-b", "Hello a gain my friend", SAID["hello"], [], [4]),
    ]
    assert fields(data / "librispeech/dev.several.jsonl", "texts")[1] == (["Hello a gain my friend"] * 2,)


def test_a_built_set_is_scored(data, model):
    manifest = data / "librispeech/other.crowd.jsonl"
    results = [
        replace(misheard.verify(row["audio_filepath"], row["text"], model=model), id=row["id"])
        for row in rows(manifest)
    ]
    assert misheard.evaluate(manifest, results, resamples=0)["words"]["ap"] == 1


def test_each_rough_condition_changes_the_audio(corpora):
    rough = module("rough")
    speech = module("librispeech").LibriSpeech(module("corpora").Corpora(corpora), "test-clean")
    names = ["61-70968-0006", "8555-292519-0007"]
    clean = speech.clip(names[0])[0]
    for condition in rough.CONDITIONS:
        samples, row = rough._clip(speech, dict.fromkeys(names, condition), [spoken("no")], names[0])
        assert row["condition"] == condition and len(samples) == len(clean)
        least, most = rough.DECIBELS.get(condition, (-20, 25))
        assert least - 0.1 < 20 * np.log10(clean.std() / (samples - clean).std()) < most + 0.1


def test_conversation_has_all_three_kinds(data):
    dev, test = (
        fields(data / f"conversation/{split}.reference.jsonl", "condition", "speaker", "text")
        for split in ("dev", "test")
    )
    assert dev[:3] == [
        ("meeting", "MEEA+MEEB", "pl- Please Um go"),
        ("interview", "interview", STORY),
        ("call", "02fd023b18d246d0_agent", "yes"),
    ]
    assert test[1] == ("interview", "interview", GO)
    assert (len(dev), len(test)) == (5, 6)
    call = load_audio(rows(data / "conversation/dev.reference.jsonl")[2]["audio_filepath"])[:]
    assert np.corrcoef(call[:12000], spoken("yes")[:12000])[0, 1] > 0.9


def test_the_other_sets_have_the_publishers_labels(data):
    def of(name, *names):
        return sorted(fields(data / f"{name}.jsonl", *names))

    assert of("commonvoice/dev.reference", "id", "text") == [("common_voice_en_111554", '"Yes.')]
    assert of("commonvoice/test.planted", "id", "reference") == [("common_voice_en_43199993", GO)]
    for split in ("dev", "test"):
        assert of(f"learners/{split}", "phones", "phone_scores") == [("Y EH S", [2, 1.4, 0])]
        assert of(f"commands/{split}", "text", "in_grammar") == [
            ("stop", False),
            ("tree", False),
            ("yes", True),
        ]
        assert of(f"mandarin/{split}", "text", "in_grammar") == [("数字", True), ("语言", False)]
    assert of("digits-8k/dev", "id") == [("4_theo_10",)]
    assert of("digits-8k/test", "text", "in_grammar") == [("three", False), ("zero", True)]
    assert of("mandarin/train", "text", "speaker") == [("是的", "S0252"), ("是的。", None)]
    assert of("noise/train", "id", "kind") == [("1-100032-A", "dog"), ("white_noise", "white noise")]
    assert of("train/transcribed", "speaker", "text") == [("1088", SAID["go"]), ("fash", "yes")]
    assert "text" not in rows(data / "train/untranscribed.jsonl")[0]
    assert of("coffee/test", "snr_db", "slots") == [(6, {"coffeeDrink": "latte", "milkAmount": "soy milk"})]


def test_the_grammars_compile(data, model):
    assert "<milkAmount> = soy milk;" in (data / "coffee/coffee.gram").read_text()
    for name in ("coffee/coffee.gram", "commands/grammar.txt", "digits-8k/grammar.txt"):
        misheard.Grammar(data / name, model=model)


def test_a_speaker_of_another_language_is_in_one_split(data):
    splits = [rows(data / f"languages/{name}.jsonl") for name in ("train", "dev.planted", "test.planted")]
    speakers = [{row["speaker"] for row in split} for split in splits]
    assert sum(map(len, speakers)) == len(set().union(*speakers)) == 6
    assert all(("tokens" in row) == (row["language"] == "zh") for row in splits[2])


def test_aishells_sample_is_read_too(tmp_path):
    publishers.aishell_sample(tmp_path)
    build(tmp_path, tmp_path / "data", "mandarin")
    assert fields(tmp_path / "data/mandarin/train.jsonl", "speaker", "text") == [("S0150", "是的")]


def test_arctic_has_the_phones_that_were_said(data):
    pytest.importorskip("pocketsphinx")
    assert rows(data / "arctic/dev.jsonl")[0]["reference_phones"].startswith(
        "P L IY Z | D UW | N AA T | G OW |"
    )


def test_replaced_phones_are_marked():
    row = module("arctic").with_replaced_phones("a", [["G", "OW"]] * 2500)
    changed = [
        at for at, phone in enumerate(row["phones"].replace("|", "").split()) if phone != ("G", "OW")[at % 2]
    ]
    assert row["wrong_phones"] == changed and 75 < len(changed) < 135


@pytest.mark.parametrize("words", [None, ["cold", "men", "talked", "rivet", "log", "him", "she"]])
def test_planted_words_are_marked_and_never_touch(words):
    said = [{"id": str(number), "text": STORY} for number in range(30)]
    planted = list(module("texts").planted(said, "ab", 0.1, Lexicon(), words))
    for row in planted:
        changed = [
            at
            for at, pair in enumerate(zip(row["text"].split(), STORY.split(), strict=True))
            if len({*pair}) > 1
        ]
        assert row["wrong"] == changed and 1 not in np.diff(changed)
        assert row["text"][0].isupper() and row["text"].endswith(".")
    assert 65 < sum(len(row["wrong"]) for row in planted) < 115
    assert list(module("texts").planted(said[-1:], "ab", 0.1, Lexicon(), words)) == planted[-2:]


def test_only_the_words_dropped_on_purpose_are_missing():
    said = "So um we we sh- go nowhere, uh, at all"
    made = (module("texts").edited({"id": str(number), "text": said}, "a") for number in range(60))
    assert {(row["text"], *row["missing"]) for row in made} == {
        ("So we go nowhere, at all",),
        ("So we go at all", 3),
    }


def test_whispers_words_are_kept_and_labelled(tmp_path, monkeypatch):
    heard = [
        SimpleNamespace(word=f" {word}", start=0, end=1, probability=0.5) for word in ("Yellow", "again")
    ]
    recogniser = SimpleNamespace(transcribe=lambda *_, **__: ([SimpleNamespace(words=heard)], None))
    monkeypatch.setitem(
        sys.modules, "faster_whisper", SimpleNamespace(WhisperModel=lambda *_, **__: recogniser)
    )
    publishers.librispeech(tmp_path)
    publishers.put(tmp_path / "faster-whisper-base/model.bin", "")
    build(tmp_path, tmp_path / "data", "librispeech")
    row = rows(tmp_path / "data/librispeech/test.whisper.jsonl")[1]
    assert (row["text"], row["wrong"], row["missing"]) == ("Yellow again", [0], [2])
    assert row["words"][0] == {"word": "Yellow", "start": 0, "end": 1, "probability": 0.5}


def test_a_second_build_has_the_same_bytes(corpora, data, tmp_path):
    build(corpora, tmp_path, "rough", "coffee")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(files) == 11
    assert all(path.read_bytes() == (data / path.relative_to(tmp_path)).read_bytes() for path in files)


def test_it_says_what_it_skipped_and_goes_on_after_damage(tmp_path):
    publishers.spoken_digits(tmp_path)
    publishers.esc(tmp_path)
    broken = publishers.put(tmp_path / "free-spoken-digit-dataset/recordings/3_theo_7.wav", "not audio")
    printed, failure = build(tmp_path, tmp_path / "data")
    assert failure is None
    assert "learners: skipped\n  needs speechocean762: found no resource/scores.json\n" in printed
    assert f"digits-8k: built in part (dev 1, test 1)\n  left out a clip: {broken}" in printed
    assert "noise: built in part (train 1, test 1)\n  needs Speech Commands" in printed
    assert sorted(path.name for path in (tmp_path / "data").iterdir()) == ["digits-8k", "noise"]

    damaged = publishers.put(tmp_path / "speechocean762/resource/scores.json", '{"1": {}}')
    printed, failure = build(tmp_path, tmp_path / "data", "learners", "noise")
    assert f"{damaged}: is not as its publisher has it (it lacks 'words')" in printed
    assert "noise: built" in printed and failure.startswith("failed: learners")


def test_wrong_arguments_get_one_line(tmp_path):
    assert "no set could be built" in build(tmp_path, tmp_path / "data")[1]
    assert "is not a folder" in build(tmp_path / "none", tmp_path)[1]
    assert "no set 'timit'" in build(tmp_path, tmp_path, "timit")[1]


def test_agreement_counts_labels_on_each_side(tmp_path):
    row = (
        '{"id": "a", "text": "the cold man", "reference": "the old man ran", "wrong": [1, 0], "missing": []}'
    )
    counts = module("agreement").agreement(publishers.put(tmp_path / "a.jsonl", row))
    assert +counts == {"texts": 1, ("wrong", "both"): 1, ("wrong", "old"): 1, ("missing", "new"): 1}
