from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from timed_results import timed_result

from misheard import Cue, UsageError
from misheard.tasks.cut.options import CutOptions
from misheard.tasks.cut.task import cutting_of
from misheard.tasks.verify.spoken import written_out
from misheard.text.lexicon import Lexicon


def cutting(result, **options):
    return cutting_of(result, CutOptions(**options), lambda words, gaps: words.prod() * (1 - gaps).prod())


def texts(line, between=" ", **options):
    return [cut.text for cut in cutting(timed_result(line, between), **options).cuts]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("We went home. (0.2) Then it (0.8) rained hard.", ["We went home.", "Then it rained hard."]),
        ("We went home. Then it rained.", ["We went home. Then it rained."]),
        ("We met Mr./mister (0.3) Smith in town.", ["We met Mr. Smith in town."]),
        ("No. (0.2) We went home.", ["No. We went home."]),
        ('He said "go." (0.2) We went home.', ['He said "go."', "We went home."]),
        ("we went (3) home today", ["we went", "home today"]),
        ("Il part =! (0.3) =« Elle reste =»", ["Il part !", "« Elle reste »"]),
        ("we went (0.3) =[laughs] home today", ["we went", "home today"]),
        ("=Ann: we went (0.3) =>> home today", ["we went", "home today"]),
        ("we went (0.3) -a -skipped -line home today", ["we went", "home today"]),
    ],
)
def test_where_clips_end(line, expected):
    assert texts(line) == expected


def test_a_long_sentence_is_cut_at_a_comma_or_else_at_its_longest_pause():
    assert texts("a b (0.6) c d, (0.2) e f (0.6) g h", max_seconds=5) == ["a b c d,", "e f g h"]
    assert texts("a b (0.3) c d (0.2) e f (0.6) g h", max_seconds=5) == ["a b c d e f", "g h"]


@pytest.mark.parametrize(
    ("middle", "reason"),
    [
        ("c ?d e", "doubted"),
        ("c -d e", "doubted"),
        ("c ~d e", "unclear"),
        ("c + e", "missing"),
        ("c *f*** e", "masked"),
        ("c #东 e", "unchecked"),
        ("c =Bob: e", "mixed"),
        ("c d e f g h i j k", "long"),
    ],
)
def test_a_fault_costs_its_phrase_and_is_named(middle, reason):
    found = cutting(timed_result(f"a b (0.4) {middle} (0.4) y z"), max_seconds=4)
    assert [cut.text for cut in found.cuts] == ["a b", "y z"]
    assert set(found.left_out) == {reason, "silence"}


def test_the_threshold_decides_for_words_and_omissions():
    assert texts("a ?b + c", threshold=0.05) == ["a b c"]
    assert texts("a ?b c", threshold=0.2) == texts("a + c", threshold=0.2) == []


def test_a_mask_beside_a_word_takes_the_silence_on_both_its_sides():
    result = timed_result("a b (0.4) c d (1) well,[name] (1) e f (0.4) y z")
    words = tuple(replace(word, unchecked="masked") if "[" in word.word else word for word in result.words)
    assert [cut.text for cut in cutting(replace(result, words=words)).cuts] == ["a b", "y z"]


def test_a_cut_has_both_texts_its_probability_and_times_in_the_file():
    (cut,) = cutting(timed_result("(1) It =— costs $25./twenty_five_dollars (0.1)", offset=10.0)).cuts
    assert (cut.text, cut.spoken) == ("It — costs $25.", "it costs twenty five dollars")
    assert (cut.offset, cut.duration, cut.confidence) == (10.8, 1.8, pytest.approx(0.99**3))


def test_an_unspaced_script_is_joined_without_spaces_and_needs_a_longer_pause():
    line = "我 有 (0.2) 25/二十五 元。 (0.2) 很 好 (0.2) 的 ?书"
    (cut,) = cutting(timed_result(line, "")).cuts
    assert (cut.text, cut.spoken) == ("我有25元。", "我有二十五元")


def test_no_clip_has_two_speakers():
    cues = (Cue(first=0, stop=2, speaker="Ann"), Cue(first=2, stop=6, speaker="Bob"), Cue(first=6, stop=8))
    found = cutting(timed_result("a b (0.2) c d (0.2) e f g h", segments=cues))
    assert [(cut.speaker, cut.text) for cut in found.cuts] == [("Ann", "a b"), ("Bob", "c d")]


def test_people_who_talk_at_once_are_kept_only_on_channels_of_their_own():
    one, other = timed_result("a b c"), timed_result("(0.2) x y")
    cues = (Cue(first=0, stop=3, speaker="Ann"), Cue(first=3, stop=5, speaker="Bob"))
    mixed = replace(one, words=one.words + other.words, text="a b c x y", segments=cues)
    assert cutting(mixed).cuts == ()
    call = replace(mixed, segments=tuple(replace(cue, channel=at) for at, cue in enumerate(cues, 1)))
    assert [(cut.channel, cut.text) for cut in cutting(call).cuts] == [(1, "a b c"), (2, "x y")]


@given(
    st.lists(
        st.sampled_from(
            [
                "a",
                "a",
                "a",
                "b.",
                "?x",
                "~x",
                "-x",
                "=[x]",
                "=—",
                "*x",
                "#x",
                "+",
                "(0.04)",
                "(0.2)",
                "(0.6)",
                "(3)",
            ]
        ),
        max_size=25,
    )
)
def test_clips_hold_whole_trusted_words_and_every_second_is_accounted_for(items):
    result = timed_result(" ".join(items))
    found = cutting(result, max_seconds=4)
    for cut in found.cuts:
        start, end = cut.offset, round(cut.offset + cut.duration, 3)
        touched = [w for w in result.words if w.start is not None and w.start < end and w.end > start]
        assert all(start <= word.start and word.end <= end for word in touched)
        assert [word.word for word in touched] == cut.text.replace("—", "").split()
        assert "x" not in cut.text
        assert not any(one.start < end and one.end > start for one in result.omissions)
        assert 1 <= cut.duration <= 4
    total = sum(cut.duration for cut in found.cuts) + sum(found.left_out.values())
    assert total == pytest.approx(result.duration, abs=0.01)


@pytest.mark.parametrize(
    ("language", "typed", "reading", "expected"),
    [
        ("en", "U.S.", "u. s.", "u s"),
        ("zh", "元。", "yuan", "元"),
        ("zh", "25", "er shi wu", "二十五"),
        ("zh", "110", "yi yi ling", "一一〇"),
        ("ja", "25", "二 十 五", "二十五"),
    ],
)
def test_a_reading_is_written_in_the_languages_script(language, typed, reading, expected):
    assert written_out(typed, tuple(reading.split()), Lexicon(language), typed) == expected


@pytest.mark.parametrize("options", [{"min_seconds": 30}, {"min_seconds": -1}, {"max_seconds": float("nan")}])
def test_impossible_lengths_are_refused(options):
    with pytest.raises(UsageError, match="--min-seconds"):
        CutOptions(**options)
