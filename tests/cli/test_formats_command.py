"""Other tools' files through the real command and model."""

import json

import numpy as np
import pysubs2
import pytest
from praatio import textgrid
from recordings import KINDS, write_recording
from synthetic import SPEECH, STORY, silence, spoken, write_wav

import misheard

GO = SPEECH / "go.opus"
WRONG = "please do not go into the kitchen"
RECORDINGS = [*KINDS, "cancelling", "cut short"]


def doubted(words):
    return [word["word"] for word in words if word["confidence"] is not None and word["confidence"] < 0.5]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    write_wav(folder / "late.wav", np.concatenate([spoken("hello"), silence(1), spoken("go")]))
    start = len(spoken("hello")) / 16000 + 1
    (folder / "late.vtt").write_text(
        "WEBVTT\n\n00:00.000 --> 00:02.000\n<v Ann>Hello again, <i>my old friend</i>.\n\n"
        f"00:{start + 3:06.3f} --> 00:{start + 5:06.3f}\n<v Bo>Please do not go into the garden.\n"
    )
    write_wav(folder / "heard.wav", spoken("go"))
    words = [{"word": word, "start": 0, "end": 2, "conf": 0.9, "speaker": "S1"} for word in WRONG.split()]
    (folder / "heard.json").write_text(json.dumps({"result": words, "text": WRONG}))
    for kind in KINDS:
        write_recording(folder / f"{kind}.wav", kind, spoken("go"))
    write_wav(folder / "cancelling.wav", np.column_stack([spoken("go"), -spoken("go")]))
    data = write_wav(folder / "cut short.wav", np.concatenate([spoken("go"), silence(1)])).read_bytes()
    (folder / "cut short.wav").write_bytes(data[:-32000])
    for kind in RECORDINGS:
        (folder / f"{kind}.lab").write_text(WRONG)
    return folder


@pytest.fixture(scope="module")
def verified(cli, corpus, tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "out.jsonl"
    run = cli("verify", corpus, "--quality", "fast", "-o", path)
    assert run.code == 0, run.err
    return path, {result.id: result.to_dict() for result in misheard.read_results(path)}


def test_a_late_subtitle_is_late_and_not_wrong(verified):
    record = verified[1]["late"]
    first, second = record["segments"]
    assert doubted(record["words"]) == [] and (first["speaker"], second["speaker"]) == ("Ann", "Bo")
    assert first["late"] < 0.1 and second["late"] == pytest.approx(3, abs=0.4)
    assert len(record["warnings"]) == 1 and "1 of 2 subtitles is late" in record["warnings"][0]


def test_a_recognisers_mistake_is_found_and_its_speaker_kept(verified):
    record = verified[1]["heard"]
    assert (doubted(record["words"]), record["speaker"]) == (["kitchen"], "S1")


@pytest.mark.parametrize("kind", RECORDINGS)
def test_each_kind_of_recording_flags_the_same_word_at_the_same_time(verified, kind):
    found, clean = (verified[1][name]["words"] for name in (kind, "heard"))
    assert doubted(found) == ["kitchen"] and bool(verified[1][kind]["warnings"]) == (kind == "cut short")
    assert [word["start"] for word in found] == pytest.approx([word["start"] for word in clean], abs=0.1)


def test_filter_splits_the_corpus_and_counts_its_hours(cli, verified, corpus, tmp_path):
    run = cli("filter", verified[0], "--threshold", "0.3", "-o", tmp_path / "split")
    kept, rest = (line.split() for line in run.out.splitlines())
    assert (run.code, kept[:2], rest[:2]) == (0, ["kept", "1"], ["doubted", str(len(RECORDINGS) + 1)])
    assert float(kept[3]) == pytest.approx(verified[1]["late"]["duration"] / 3600, abs=1e-4)
    assert sorted(path.name for path in (tmp_path / "split/kept").iterdir()) == ["late.vtt", "late.wav"]
    assert cli("filter", verified[0], "-o", tmp_path / "split").code == 2
    assert "not a .jsonl file of results" in cli("filter", corpus).err
    assert cli("verify", corpus, "-o", corpus / "late.vtt").code == 2


def test_filter_by_a_promise(cli, verified):
    run = cli("filter", verified[0], "--max-error", "0.02", "--quality", "fast")
    assert run.code == 0 and "at most 2% of accepted words" in run.err
    assert run.out.splitlines()[1].split()[:2] == ["doubted", str(len(RECORDINGS) + 1)]


def test_one_side_of_a_call_as_a_textgrid_with_its_phones(cli, tmp_path):
    call = write_wav(
        tmp_path / "call.wav", np.column_stack([spoken("year")[: len(spoken("go"))], spoken("go")])
    )
    run = cli(
        "verify", call, "--channel", 2, "--text", WRONG, "--quality", "fast", "-o", tmp_path / "a.TextGrid"
    )
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), False)
    assert run.code == 0 and [entry.label for entry in grid.getTier("words").entries] == WRONG.split()
    assert [entry.label for entry in grid.getTier("phones").entries][:4] == ["P", "L", "IY", "Z"]
    assert [entry.label.split(":")[0] for entry in grid.getTier("doubts").entries] == ["kitchen"]


def test_subtitles_mark_what_a_promise_leaves_to_review(cli, tmp_path):
    call = ["verify", GO, "--text", WRONG, "--quality", "fast", "--max-error", "0.02"]
    run = cli(*call, "-o", tmp_path / "a.srt")
    (cue,) = pysubs2.load(str(tmp_path / "a.srt"))
    assert run.code == 0 and "1 of 7 words" in run.err
    assert cue.plaintext == WRONG and cue.text.endswith(r"the {\u1}kitchen{\u0}")
    assert cli(*call, "--threshold", "0.5").code == 2


def test_one_unsplit_text_across_the_networks_windows_has_each_word_once_at_its_time(model):
    story = spoken("story")
    once = misheard.verify(story, STORY, sample_rate=16000, model=model).words
    result = misheard.verify(np.tile(story, 8), " ".join([STORY] * 8), sample_rate=16000, model=model)
    expected = [word.start + turn * len(story) / 16000 for turn in range(8) for word in once]
    assert [word.start for word in result.words] == pytest.approx(expected, abs=0.1)
    assert doubted(result.to_dict()["words"]) == []
