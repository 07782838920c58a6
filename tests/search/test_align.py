from synthetic import clear_posteriorgram

from misheard.search.align import TextSearch, force
from misheard.search.text_graph import RIVAL_HANDICAP, Rivals

LABELS = "_abcdefgh"


def search(frames, *words, ctc=False, stretch=3, **options):
    posteriorgram = clear_posteriorgram([frame for frame in frames for _ in range(stretch)], LABELS, ctc)
    return TextSearch(
        posteriorgram, [[[[units(way) for way in word.split("/")]]] for word in words], **options
    )


def units(letters):
    return tuple(map(LABELS.index, letters))


def spans(alignment):
    return [placed and (placed.start // 3, placed.end // 3) for placed in alignment.tokens]


def test_words_take_their_own_frames_and_leave_pauses_alone():
    alignment = search("_ab__cd_", "ab", "cd").alignment
    assert spans(alignment) == [(1, 3), (5, 7)]
    assert alignment.gaps == (None, None, None)


def test_the_pronunciation_that_was_said_is_chosen():
    (placed,) = search("acb", "ab/acb/adb").alignment.tokens
    assert tuple(segment.label for segment in placed.segments) == units("acb")


def test_a_word_that_was_not_said_is_skipped_without_moving_its_neighbours():
    assert spans(search("abcd", "ab", "efg", "cd").alignment) == [(0, 2), None, (2, 4)]


def test_a_wrong_word_is_replaced_in_place():
    alignment = search("abefcd", "ab", "gh", "cd").alignment
    assert spans(alignment) == [(0, 2), (2, 4), (4, 6)]
    assert [placed.replaced for placed in alignment.tokens] == [False, True, False]


def test_speech_that_the_text_lacks_goes_into_a_gap():
    alignment = search("ab_ef_gh_cd", "ab", "cd").alignment
    assert spans(alignment) == [(0, 2), (9, 11)]
    assert alignment.gaps == (None, (9, 24), None)


def test_a_doubled_letter_needs_a_blank_under_ctc():
    for frames, fits in (("aa", False), ("a_a", True)):
        found = search(frames, "aa", ctc=True, stretch=1)
        assert (force(found.posteriorgram, found.tokens, found.scores) is not None) == fits


def test_a_rival_is_measured_but_never_taken():
    found = search("abef", "ab", "eg", rivals=[Rivals(tokens={1: [[units("ef")]]})])
    best = found.best_through()
    assert best["rival0"][1] + RIVAL_HANDICAP == 0 > best["said"][1]
    assert found.alignment == search("abef", "ab", "eg").alignment
