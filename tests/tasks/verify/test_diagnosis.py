"""Offsets, drifts and partial matches, on made-up verdicts."""

import numpy as np
import pytest

from misheard.records import Cue, Omission, Transcript, Word
from misheard.tasks.verify.coverage import coverage_warnings
from misheard.tasks.verify.cues import checked_timing, timed_segments
from misheard.text.tokens import tokenize


def timing(move, count=60, retime=False, lead=0.0):
    """A cue of one word every 10 s, set by hand to within a tenth of a second or so."""
    spoken = 20 + 10.0 * np.arange(count)
    given = move(spoken) + np.random.default_rng(0).normal(0, 0.1, count)
    cues = tuple(Cue(first=n, stop=n + 1, start=at - lead, end=at + 2 + lead) for n, at in enumerate(given))
    words = [Word(word="go", start=at, end=at + 2, confidence=0.9) for at in spoken]
    transcript = Transcript(text="go " * count, cues=cues, format="srt")
    return checked_timing(
        transcript, timed_segments(transcript, tokenize(transcript.text), words), words, retime
    )


@pytest.mark.parametrize(
    ("move", "count", "fault"),
    [
        (lambda t: t + 2.5, 60, "all 2.5 s late, a constant offset"),
        (lambda t: t - 8, 60, "all 8.0 s early, a constant offset"),
        (
            lambda t: t * 23.976 / 25,
            10,
            "earlier each minute, as if timed for 25 frames a second and played at 23.976;",
        ),
        (lambda t: t * 24 / 25, 300, "timed for 25 frames a second and played at 24;"),
        (
            lambda t: t * 1.001,
            300,
            "0.06 s later each minute, as if timed for 23.976 frames a second and played at 24;",
        ),
        (lambda t: (t + 3) * 25 / 23.976, 60, "from 3.0 s late at the start, as if timed for 23.976"),
        (lambda t: t * 1.1, 60, "drift 6 s later each minute; add --retime"),
    ],
)
def test_an_even_fault_is_named_and_can_be_corrected(move, count, fault):
    (warning,) = timing(move, count)[1]
    assert fault in warning
    segments, (told,) = timing(move, count, retime=True)
    assert told.endswith("they were retimed")
    assert [cue.start for cue in segments] == pytest.approx(20 + 10.0 * np.arange(count), abs=0.45)


def test_uneven_or_deliberate_times_are_no_offset():
    assert timing(lambda t: t)[1] == timing(lambda t: t, lead=0.8)[1] == []
    (warning,) = timing(lambda t: t + 4 * (t > 315))[1]
    assert warning.startswith("30 of 60 subtitles are late")
    assert "changed nothing" in timing(lambda t: t, retime=True)[1][0]


def coverage(pattern, *gaps):
    """`r` is a right word, `w` a wrong one, and `-` was not said. Each that was said takes 0.4 s, from 20 s on."""
    words, time = [], 20.0
    for number, kind in enumerate(pattern, 1):
        times = {"start": None, "end": None} if kind == "-" else {"start": time, "end": (time := time + 0.4)}
        words.append(Word(word=f"w{number}", confidence=0.99 if kind == "r" else 0.01, **times))
    return coverage_warnings(words, [Omission(before=0, start=a, end=b, probability=0.99) for a, b in gaps])


def test_the_words_that_the_audio_covers():
    (warning,) = coverage("-" * 50 + "rwrrrrrwrr" + "-" * 50)
    assert "only part of the text, words 51 to 60 ('w51 w52 w53 w54 … w57 w58 w59 w60') of 110" in warning
    (warning,) = coverage("r" * 20 + "-" * 60 + "r" * 20)
    assert "words 1 to 20 (" in warning and " and 81 to 100 (" in warning


def test_the_times_that_the_text_covers():
    (warning,) = coverage("r" * 10, (0, 19))
    assert "only part of the audio, from 20.0 s to 24.0 s" in warning
    assert len(coverage("r" * 30 + "-" * 30, (0, 19))) == 2


@pytest.mark.parametrize(
    "pattern",
    [
        "r" * 30 + "---",
        "rrwrrrrwrr" * 5,
        "wwrwwrrw" * 9,
        "r" * 5 + "w" * 80,
        "rw---wr" + "r" * 12 + "w-wwrrrwrwwrr",
    ],
)
def test_a_few_errors_and_a_few_matches_are_not_partial_coverage(pattern):
    assert coverage(pattern, (19, 20)) == []
