import pytest

from misheard import Result, Word
from misheard.records import Cue, Transcript
from misheard.tasks.verify.cues import with_cues


def result_of(*typed):
    words = tuple(Word(word=word, start=10 + n, end=11 + n, confidence=0.9) for n, word in enumerate(typed))
    return Result(text="", confidence=0.9, accepted=True, words=words)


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
    result = with_cues(result_of("go", "on"), transcript)
    assert result.segments[0].late == late and result.accepted
    assert [found[: len(warning)] for found in result.warnings] == ([warning] if warning else [])


def test_segments_count_the_results_own_words():
    cues = (Cue(first=0, stop=1, speaker="A"), Cue(first=1, stop=3, speaker="A"))
    result = with_cues(
        result_of("你", "好，", "北", "京", "ok"), Transcript(text="你好，\n北京 ok", cues=cues)
    )
    assert [(cue.first, cue.stop) for cue in result.segments] == [(0, 2), (2, 5)] and result.speaker == "A"
