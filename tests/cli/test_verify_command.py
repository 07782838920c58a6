import json
import os
import pty
import subprocess
import sys

import numpy as np
import pytest
from synthetic import SPEECH, STORY, silence, spoken, write_manifest, write_wav

import misheard

GO = SPEECH / "go.opus"


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    environment = os.environ | {"NO_COLOR": "1", "TERM": "dumb", "COLUMNS": "100"}
    command = [sys.executable, "-m", "misheard", *arguments]
    process = subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    screen = b""
    try:
        while chunk := os.read(ours, 4096):
            screen += chunk
    except OSError:  # how Linux says that the other end has closed
        pass
    os.close(ours)
    assert process.wait() == 0
    return screen.decode()


def test_the_demo_finds_its_wrong_word_and_its_missing_one(cli):
    run = cli("demo")
    assert run.code == 0
    assert "will [+ not] leave" in run.out and "[Tuesday?]" in run.out and "thursday" in run.out
    assert run.out.count("[") == 2


def test_a_terminal_gets_marked_text_in_which_the_users_text_is_only_text():
    screen = on_a_terminal(
        "verify", GO, "--quality", "fast", "--text", "[bold] please do not go into the kitchen \x1b\x07"
    )
    assert "[bold] please do not go into the [kitchen?] \\x1b\\x07" in screen and "garden" in screen


def test_a_terminal_is_told_how_many_doubts_went_to_a_file(tmp_path):
    text, output = "please do not go into the kitchen", tmp_path / "go.jsonl"
    screen = on_a_terminal("verify", GO, "--quality", "fast", "--text", text, "-o", output)
    assert f"1 of 7 words (14.3%) are doubted. See {output}." in screen


def test_words_in_place_of_a_transcript_file_are_pointed_to_their_option(cli):
    run = cli("verify", GO, "Please do not go.")
    assert run.code == 1 and "--text" in run.err


def test_a_transcript_file_gives_a_record_and_doubt_can_fail_a_pipeline(cli, tmp_path):
    (tmp_path / "go.txt").write_text("Please do not go\r\ninto the kitchen.\r\n", encoding="utf-16")
    run = cli("verify", GO, tmp_path / "go.txt", "--quality", "fast", "--fail-below", "0.5")
    (record,) = run.records
    assert (run.code, record["format"], record["id"], record["accepted"]) == (3, 1, "go", False)
    assert [(word["word"], word["heard"]) for word in record["words"] if word["confidence"] < 0.5] == [
        ("kitchen.", "garden")
    ]


def test_each_bad_line_gets_one_message_and_the_rest_are_done(cli, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not audio " * 50)
    write_wav(tmp_path / "two.wav", np.concatenate([spoken("hello"), silence(1), spoken("story")]))
    write_wav(tmp_path / "click.wav", np.ones(3))
    start = len(spoken("hello")) / 16000 + 1
    bad = {
        "no such file": {"audio_filepath": "absent.wav", "text": "hi"},
        "is empty": {"audio_filepath": "empty.wav", "text": "hi"},
        "cannot be decoded": {"audio_filepath": "text.wav", "text": "hi"},
        "not valid JSON": '{"audio_filepath": ',
        '"audio_filepath" is missing': {"text": "hi"},
        'has no "text"': {"audio_filepath": "two.wav"},
        '"offset" is': {"audio_filepath": "two.wav", "text": "hi", "offset": "soon"},
    }
    good = [
        {"id": "click", "audio_filepath": "click.wav", "text": "hi"},
        {
            "id": "part",
            "audio_filepath": "two.wav",
            "text": STORY,
            "offset": start,
            "speaker": 7,
            "wrong": [0],
        },
    ]
    manifest = write_manifest(tmp_path / "corpus.jsonl", [*bad.values(), *good])
    run = cli("verify", manifest, "--quality", "fast", "-o", tmp_path / "out.jsonl")
    *failures, click, part = misheard.read_results(tmp_path / "out.jsonl")
    assert run.code == 1 and run.err.splitlines() == [f"error: {failure.error}" for failure in failures]
    assert all(
        cause in failure.error and str(tmp_path) in failure.error
        for cause, failure in zip(bad, failures, strict=True)
    )
    assert not click.accepted
    assert (part.id, part.speaker, part.accepted) == ("part", "7", True) and start < part.words[
        0
    ].start < start + 0.5


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        ([GO], "--text"),
        ([GO, "--text", "hi", "--measure", "luck"], "npcm"),
        ([GO, "--text", "hi", "-o", "out.xyz"], ".jsonl"),
    ],
)
def test_a_wrong_call_exits_2_with_the_fix(cli, arguments, fix):
    run = cli("verify", *arguments)
    assert run.code == 2 and fix in run.err and run.err.count("\n") == 1


def test_results_never_replace_their_manifest(cli, tmp_path):
    manifest = write_manifest(tmp_path / "corpus.jsonl", [{"audio_filepath": GO, "text": "hi"}])
    assert cli("verify", manifest, "-o", manifest).code == 2
    assert json.loads(manifest.read_text())["text"] == "hi"


def test_real_crowd_errors_are_found(cli, shared, tmp_path):
    """On speakers that the calibrator was not fitted on."""
    folder = shared / "data/librispeech"
    rows = [json.loads(line) for line in (folder / "test.crowd.jsonl").read_text().splitlines()]
    rows = [
        row | {"audio_filepath": folder / row["audio_filepath"]}
        for row in rows
        if row["wrong"] and row["duration"] < 6
    ]
    manifest = write_manifest(tmp_path / "crowd.jsonl", rows[::10])
    assert cli("verify", manifest, "-o", tmp_path / "out.jsonl").code == 0
    assert misheard.evaluate(manifest, tmp_path / "out.jsonl", resamples=0)["words"]["ap"] > 0.9


def test_mandarin_is_checked_character_by_character(cli, shared, tmp_path):
    folder = shared / "data/mandarin"
    row = next(
        row
        for row in map(json.loads, (folder / "dev.jsonl").read_text().splitlines())
        if row["text"] == "北京"
    )
    rows = [{"audio_filepath": folder / row["audio_filepath"], "text": text} for text in ("北京", "北海")]
    right, wrong = cli(
        "verify", write_manifest(tmp_path / "zh.jsonl", rows), "--language", "zh", "--level", "phone"
    ).records
    assert [[phone["phone"] for phone in word["phones"]] for word in right["words"]] == [
        ["b", "ei"],
        ["j", "ing"],
    ]
    assert [word["confidence"] > 0.5 for word in right["words"] + wrong["words"]] == [True, True, True, False]
