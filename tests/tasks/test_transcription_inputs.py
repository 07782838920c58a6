import numpy as np
import pytest
from synthetic import spoken

from misheard.acoustic.clip import Clip
from misheard.tasks.transcribe.inputs import transcription_inputs
from misheard.tasks.transcribe.proposal import examined
from misheard.witnesses.catalogue import catalogue
from misheard.witnesses.letters import LetterWitness


@pytest.fixture(scope="module")
def clip():
    return Clip(spoken("go"))


def completed(text, clip, model):
    evidence = examined(text, clip, model)
    evidence.table.words.update(transcription_inputs(evidence))
    return evidence


def test_a_word_that_is_cut_in_two_is_trusted_less_than_the_whole(model, clip):
    whole, cut = (
        model.calibrator("transcribe").chances(completed(f"Please do not go into the {last}.", clip, model))
        for last in ("garden", "gar den")
    )
    assert whole.words.min() > 0.9 and set(np.argsort(cut.words)[:2]) == {6, 7}


def test_a_join_that_the_letters_heard_is_marked_on_both_words(model, clip):
    inputs = completed("Please do not go in to the garden.", clip, model).table.words
    assert np.flatnonzero(inputs["letters.written_otherwise"]).tolist() == [4, 5]
    assert np.flatnonzero(inputs["letters.break_beside"] < 0).tolist() == [4, 5]
    assert inputs["text.joins_after"][4] == inputs["text.joins_before"][5] > 0


@pytest.mark.parametrize(
    ("written", "heard", "marked"),
    [("today", "to day", 0), ("color", "colour", 0), ("thegarden", "the garden", 1), ("today", "to pay", 1)],
)
def test_the_spelling_of_old_books_says_nothing_against_a_word(
    model, clip, monkeypatch, written, heard, marked
):
    monkeypatch.setattr(LetterWitness, "transcription", lambda *_: f"please go {heard}")
    inputs = completed(f"Please go {written}.", clip, model).table.words
    assert inputs["letters.written_otherwise"].tolist() == [0, 0, marked]


@pytest.mark.parametrize("text", ["", "Go", "Please don't go into Mr. O'Neil's 2nd rose-garden!"])
def test_every_input_is_in_the_catalogue_and_has_a_number_for_each_word(model, clip, text):
    evidence = examined(text, clip, model)
    before, inputs = set(evidence.table.words), transcription_inputs(evidence)
    assert set(evidence.table.words) == before and before.isdisjoint(inputs)
    assert set(inputs) <= {*catalogue("word"), *catalogue("transcribed")}
    assert all(
        len(column) == len(evidence.tokens) and np.isfinite(column).all() for column in inputs.values()
    )
