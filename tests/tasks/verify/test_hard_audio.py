"""Conversation and poor sound, through the real networks."""

import json

import numpy as np
import pytest
from synthetic import SPEECH, STORY, silence, spoken, write_manifest, write_wav

import misheard
from misheard.audio.distort import noisy
from misheard.tasks.verify.diagnosis import MISMATCH

TALK = SPEECH / "talk.opus"


def doubted(result):
    return [word.word for word in result.words if word.confidence is not None and word.confidence < 0.5]


def left_out(result):
    return [(one.before, one.kind) for one in result.omissions if one.probability > 0.5]


def in_babble(decibels):
    story = spoken("story")
    voices = [np.resize(spoken(name), len(story)) for name in ("year", "doctor", "cost", "florbish", "go")]
    return noisy(
        story, np.sum([np.roll(one, 9000 * n) for n, one in enumerate(voices * 2)], axis=0), decibels
    )


@pytest.mark.parametrize(
    ("style", "expected"),
    [("verbatim", [(3, "filler"), (5, "aside")]), (None, [(5, "aside")]), ("edited", [])],
)
def test_each_style_forgives_its_own_kinds_of_omission(model, style, expected):
    result = misheard.verify(TALK, "The meeting is on Friday, in the small room.", model=model, style=style)
    assert left_out(result) == expected and not doubted(result)


@pytest.mark.parametrize("filler", ["um", "uhm", "erm"])
def test_a_filler_that_is_typed_is_accepted(model, filler):
    result = misheard.verify(
        TALK, f"The meeting is, {filler}, on Friday, you know, in the small room.", model=model
    )
    assert result.accepted


def test_no_style_forgives_a_not_or_a_number(model):
    for name, text, gap in (
        ("go", "please do go into the garden", 2),
        ("cost", "it cost twenty dollars today", 3),
    ):
        result = misheard.verify(SPEECH / f"{name}.opus", text, model=model, style="edited")
        assert left_out(result) == [(gap, "content")]


def test_turns_may_be_typed_in_either_order_but_one_speakers_words_may_not(model):
    samples = np.concatenate([spoken("go"), silence(0.1), spoken("hello")])

    def check(mark):
        text = f"Hello again, my old friend. {mark} Please do not go into the garden."
        return misheard.verify(samples, text, sample_rate=16000, model=model)

    turns = check(">>")
    assert not doubted(turns) and not left_out(turns) and turns.words[0].start > turns.words[-1].start
    assert not check("").accepted


def test_clear_speech_has_no_unclear_word_and_another_text_does_not_match_it(model):
    assert not any(word.unclear for word in misheard.verify(SPEECH / "story.opus", STORY, model=model).words)
    assert (
        MISMATCH
        in misheard.verify(SPEECH / "story.opus", "we bought seven green apples", model=model).warnings
    )


def test_drowned_speech_is_unclear_and_not_a_mismatch(cli, tmp_path):
    run = cli("verify", write_wav(tmp_path / "party.wav", in_babble(-5) / 2), "--text", STORY)
    (record,) = run.records
    passed = [word for word in record["words"] if word["confidence"] >= 0.5 and not word.get("unclear")]
    assert len(passed) < 5 < sum(word.get("unclear", False) for word in record["words"])
    assert MISMATCH not in run.err and "could not be checked" in run.err and "--quality best" in run.err


@pytest.mark.parametrize("quality", ["fast", "balanced"])
def test_nothing_is_heard_where_a_recording_is_muted(quality):
    options = {"sample_rate": 16000, "model": misheard.Model(quality=quality)}
    assert misheard.transcribe(silence(5), **options).text == ""
    assert len(doubted(misheard.verify(silence(5), "hello there my friend", **options))) == 4
    cut_short = np.concatenate([spoken("go"), silence(12)])
    assert misheard.verify(cut_short, "please do not go into the garden", **options).accepted
    result = misheard.verify(cut_short, "please do not go into the garden it is wet out there", **options)
    assert doubted(result) == ["it", "is", "wet", "out", "there"]


def test_only_best_asks_the_larger_whisper(model):
    best = misheard.Model(quality="best")
    assert "openai/whisper-small" in {one.network for one in best.witnesses} - {
        one.network for one in model.witnesses
    }
    result = misheard.verify(in_babble(8), STORY.replace("river", "road"), sample_rate=16000, model=best)
    assert doubted(result) == ["road,"] and not result.warnings
    assert (
        misheard.transcribe(SPEECH / "story.opus", model=best).text.lower().startswith("the old man walked")
    )


def test_any_whisper_joins_as_a_witness_with_a_warning():
    model = misheard.Model("openai/whisper-tiny", quality="fast")
    result = misheard.verify(SPEECH / "go.opus", "please do not go into the kitchen", model=model)
    assert model.witnesses[-1].network.startswith("openai/whisper-tiny") and doubted(result) == ["kitchen"]
    assert any("misheard calibrate" in warning for warning in result.warnings)


def test_right_words_of_a_real_meeting_pass(cli, shared, tmp_path):
    """No calibrator was fitted on real conversation."""
    folder = shared / "data/conversation"
    rows = [json.loads(line) for line in (folder / "test.reference.jsonl").read_text().splitlines()]
    rows = [
        row | {"audio_filepath": folder / row["audio_filepath"]}
        for row in rows
        if row["condition"] == "meeting"
    ]
    records = cli("verify", write_manifest(tmp_path / "meeting.jsonl", rows[::4])).records
    confidences = [word["confidence"] for record in records for word in record["words"] if word["confidence"]]
    assert len(confidences) > 100 and np.mean(np.array(confidences) < 0.5) < 0.06
