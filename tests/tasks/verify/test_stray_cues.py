from misheard import Cue, Word
from misheard.tasks.verify.stray_cues import each_at_its_speech


def test_only_a_cue_that_is_off_moves_and_its_neighbours_give_way():
    said = [(1.0, 2.0, 0.9), (3.0, 3.4, 0.9), (3.5, 4.0, 0.9), (5.0, 6.0, 0.9), (20.0, 21.0, 0.1)]
    words = [Word(word="a", start=start, end=end, confidence=sure) for start, end, sure in said]
    # The second subtitle has two voices, and is late. The last is wrong, so its times show nothing.
    times = [(0.8, 3.5), (4.0, 7.0), (4.0, 7.0), (4.8, 6.5), (8.0, 9.0)]
    cues = [Cue(first=at, stop=at + 1, start=start, end=end) for at, (start, end) in enumerate(times)]
    moved, count = each_at_its_speech(cues, words)
    assert count == 2
    assert [(cue.start, cue.end) for cue in moved] == [(0.8, 3.0), (3.0, 4.8), (3.0, 4.8), *times[3:]]
