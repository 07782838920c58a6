"""`misheard.fix` with the real model."""

import json

import numpy as np
import pytest
from synthetic import SPEECH, STORY, silence, spoken, write_wav

import misheard
from misheard.formats.results.jsonl import result_line, result_of

GO = "Please do not go into the garden."


def fix(name, text, model, **options):
    return misheard.fix(SPEECH / f"{name}.opus", text, model=model, **options)


def test_a_wrong_a_missing_and_an_extra_word_are_mended_and_checked_again(model):
    result = fix(
        "story", "The old man talked slowly along the river, and his followed very close behind him.", model
    )
    assert result.text == STORY and result.accepted
    assert [word.word for word in result.words] == STORY.split()
    assert [(one.first, one.stop, one.old, one.new) for one in result.changes] == [
        (3, 4, "talked", "walked"),
        (10, 10, "", "dog"),
        (11, 12, "very", ""),
    ]
    assert (result.changes[0].start, result.changes[0].end) == (result.words[3].start, result.words[3].end)
    assert (round(result.sources[0].errors), result.sources[0].words) == (3, 15)
    assert result_of(json.loads(result_line(result)), "") == result


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("doctor", "Dr. Smith and the FBI met NASA on Main St. at 10:30."),
        ("talk", "The meeting is on Friday, you know, in the small room."),
        ("go", "ANN: Please do not [inaudible] into the ****** (sighs)"),
    ],
)
def test_style_masks_and_markup_are_left_alone(model, name, text):
    result = fix(name, text, model)
    assert (result.text, result.changes) == (text, ())


def test_what_is_not_sure_enough_stays_doubted_and_has_alternatives(model):
    result = fix("go", GO.replace("garden", "kitchen"), model, min_confidence=1)
    word = result.words[-1]
    assert (result.changes, word.word, word.alternatives[0].text) == ((), "kitchen.", "garden")
    assert 0.5 < sum(one.probability for one in word.alternatives) <= 1 - word.confidence
    assert not any(one.alternatives for one in result.words[:-1])


def test_alternatives_do_not_tell_what_a_mask_hides(model):
    result = misheard.verify(SPEECH / "go.opus", "Please do not go into my ******", model=model)
    assert result.words[5].confidence < 0.5 and "garden" not in result_line(result)


def test_typists_know_a_word_that_no_witness_can_spell(model):
    right = "She bought a florbish at the market!"
    assert fix("florbish", right.replace("bought", "got"), model).text == right
    others = [right.lower(), right.replace("bought", "got"), right.replace("the", "a"), right]
    result = fix("florbish", [right.replace("florbish ", ""), *others], model)
    assert result.text == right
    assert [round(source.errors) for source in result.sources] == [1, 0, 1, 1, 0]


def test_silence_changes_nothing_and_the_wrong_text_gets_a_warning(model):
    result = misheard.fix(silence(1), "Hello there.", sample_rate=16000, model=model)
    assert (result.text, result.accepted) == ("Hello there.", False)
    assert "most of the text was replaced" in fix("go", "bananas are yellow and cheap", model).warnings[-1]


def test_retiming_a_text_without_times_says_that_nothing_moved(model):
    (warning,) = fix("yes", "Yes.", model, retime=True).warnings
    assert "--retime" in warning and "no times" in warning


def test_another_language(model):
    window, light = "Das Fenster bleibt heute 25 Minuten offen.", "Bitte schalte das Licht in der Küche aus."
    assert fix("fenster", window.replace("Minuten", "Monate"), model).text == window
    # Whisper garbles the rest of this sentence, so its word counts for less.
    assert fix("licht", light.replace("Küche", "Kirche"), model, min_confidence=0.2).text == light


def test_a_long_recording_is_mended_in_each_piece_and_its_cues_follow(model):
    audio = np.concatenate([spoken("go"), silence(19), spoken("story")])
    cues = (misheard.Cue(first=0, stop=6, start=0, end=2), misheard.Cue(first=6, stop=21, start=21, end=26))
    typed = f"Please do not go into the\n{STORY.replace('dog', 'cat')}"
    texts = [misheard.Transcript(text=typed, cues=cues), f"{GO} {STORY}"]
    result = misheard.fix(audio, texts, sample_rate=16000, model=model)
    assert result.text == f"{GO[:-1]}\n{STORY}"
    assert [(cue.first, cue.stop) for cue in result.segments] == [(0, 7), (7, 22)]


def test_each_speaker_is_mended_on_their_own_channel(model, tmp_path):
    story, go = spoken("story"), spoken("go")
    sides = [np.pad(story, (0, len(go))), np.pad(go, (len(story), 0))]
    call = write_wav(tmp_path / "call.wav", np.column_stack(sides))
    right = f"Ann: {STORY}\nBob: {GO}"
    assert misheard.fix(call, right.replace("him", "us").replace("not ", ""), model=model).text == right


@pytest.mark.parametrize(("text", "options"), [([], {}), (5, {}), (GO, {"min_confidence": 2})])
def test_bad_arguments_are_refused(model, text, options):
    with pytest.raises(misheard.UsageError):
        fix("go", text, model, **options)
