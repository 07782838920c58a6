import json
import shutil

import numpy as np
import pytest
from synthetic import silence, spoken, write_manifest, write_wav
from typer.testing import CliRunner

import misheard
from misheard.cli.app import app

TEXT = "It cost $25 today. Please do not go into the kitchen."


@pytest.fixture(scope="module")
def first_run(tmp_path_factory, cli):
    folder = tmp_path_factory.mktemp("cut")
    write_wav(folder / "talk.wav", np.concatenate([spoken("cost"), silence(0.6), spoken("go")]))
    rows = [{"id": name, "audio_filepath": f"{name}.wav", "text": TEXT} for name in ("gone", "talk")]
    corpus = write_manifest(folder / "corpus.jsonl", rows)
    call = ["cut", str(corpus), "--quality", "fast", "--threads", "1"]
    return folder, call, cli(*call, "-o", folder / "out")


@pytest.fixture
def again(first_run, tmp_path):
    """Runs the command on a copy of what the first run left."""
    folder, call, _ = first_run
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    return lambda *more: CliRunner().invoke(
        app, [*call, "-o", str(tmp_path / "out"), *more], catch_exceptions=False
    )


def test_the_right_sentence_is_kept_and_a_bad_file_stops_nothing(first_run):
    folder, _, run = first_run
    (row,) = map(json.loads, (folder / "out/manifest.jsonl").read_text().splitlines())
    assert (row["text"], row["spoken"]) == ("It cost $25 today.", "it cost twenty five dollars today")
    assert row["audio_filepath"] == str(folder / "talk.wav")
    assert row["confidence"] > 0.5
    assert row["offset"] + row["duration"] < len(spoken("cost")) / 16000 + 0.6
    assert [line.split()[0] for line in run.out.splitlines()] == ["kept", "doubted", "silence"]
    assert [line.split()[2] for line in run.out.splitlines()] == ["hours"] * 3  # as scripts expect
    assert (run.code, run.err.count("gone.wav")) == (1, 1)


def test_a_finished_folder_is_left_alone(again, tmp_path):
    (tmp_path / "out/mine.txt").touch()
    assert "already finished" in again("--resume").output
    with pytest.raises(misheard.UsageError, match="add --overwrite"):
        again()
    with pytest.raises(misheard.UsageError, match="change of max seconds"):
        again("--resume", "--max-seconds", "5")
    assert (tmp_path / "out/mine.txt").exists()


def test_the_results_are_cut_again_without_listening(again, tmp_path, monkeypatch):
    monkeypatch.setattr("misheard.tasks.verify.job.verified", lambda *_: pytest.fail("it listened again"))
    shutil.rmtree(tmp_path / "out")
    again("--resume", "--layout", "ljspeech", "--threshold", "0")
    assert len(list((tmp_path / "out/wavs").iterdir())) == 2


def test_overwrite_replaces_neither_a_strangers_folder_nor_an_input(again, tmp_path):
    lexicon = tmp_path / "out/lexicon.txt"
    lexicon.touch()
    with pytest.raises(misheard.UsageError, match="holds an input"):
        again("--overwrite", "--lexicon", str(lexicon))
    with pytest.raises(misheard.UsageError, match=r"holds lexicon\.txt"):
        again("--overwrite")
    (tmp_path / "out/.misheard-cut").unlink()
    with pytest.raises(misheard.UsageError, match="give -o a new folder"):
        again("--overwrite")


def test_in_python_another_language_is_cut_and_a_mask_is_left_out(tmp_path):
    audio = write_wav(tmp_path / "a.wav", np.concatenate([spoken("fenster"), silence(0.6), spoken("licht")]))
    text = "Das Fenster bleibt heute 25 Minuten offen. Bitte schalte das Licht in der *** aus."
    model = misheard.Model(quality="fast")
    cutting = misheard.cut(audio, text, tmp_path / "out", layout="huggingface", model=model)
    assert [(cut.language, cut.spoken) for cut in cutting.cuts] == [
        ("de", "das fenster bleibt heute fünfundzwanzig minuten offen")
    ]
    assert cutting.left_out["masked"] > 1
    assert (tmp_path / "out/clips/a-0001.wav").exists()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"layout": "timit"}, "unknown --layout"),
        ({"threshold": 0.5, "max_error": 0.01}, "drop it"),
        ({}, "array"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(tmp_path, keywords, message):
    with pytest.raises(misheard.UsageError, match=message):
        misheard.cut(silence(1), "hello", tmp_path / "out", sample_rate=16000, **keywords)
