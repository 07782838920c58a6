import pytest

from misheard import Word
from misheard.records import Cue, Transcript
from misheard.tasks.verify.cues import timed_segments, timing_warnings
from misheard.text.tokens import tokenize


def segments_of(transcript, language="en"):
    tokens = tokenize(transcript.text, language)
    words = [
        Word(word=token.text, start=10 + n, end=11 + n, confidence=0.9) for n, token in enumerate(tokens)
    ]
    return timed_segments(transcript, tokens, words)


@pytest.mark.parametrize(
    ("start", "end", "late", "warning"),
    [
        (10.2, 12, 0.2, None),
        (8, 13, 0, None),
        (12, 14, 2, "1 of 1 subtitles is late, typically by 2.0 s"),
        (7, 9, -3, "1 of 1 subtitles is early, typically by 3.0 s"),
    ],
)
def test_lateness(start, end, late, warning):
    transcript = Transcript(text="go on", cues=(Cue(first=0, stop=2, start=start, end=end),), format="srt")
    segments = segments_of(transcript)
    assert segments[0].late == late
    assert [found[: len(warning)] for found in timing_warnings(transcript, segments)] == [warning] * bool(
        warning
    )


def test_segments_count_the_results_own_words():
    cues = (Cue(first=0, stop=1, speaker="A"), Cue(first=1, stop=3, speaker="A"))
    segments = segments_of(Transcript(text="你好，\n北京 ok", cues=cues), "zh")
    assert [(cue.first, cue.stop, cue.speaker) for cue in segments] == [(0, 2, "A"), (2, 5, "A")]
