"""Text as people type it, against a synthetic voice, with the real model."""

import numpy as np
import pytest
from synthetic import STORY, silence, spoken

import misheard

YEAR = "In nineteen eighty four, prices rose three point five percent, for the second time."


@pytest.fixture
def check(model):
    def verify(audio, text, **options):
        samples = spoken(audio) if isinstance(audio, str) else np.concatenate(audio)
        result = misheard.verify(samples, text, sample_rate=16000, model=model, **options)
        assert [word.word for word in result.words] == text.split()
        return result

    return verify


def doubted(result):
    return [word.word for word in result.words if word.confidence is not None and word.confidence < 0.5]


def omitted(result):
    return [omission for omission in result.omissions if omission.probability > 0.5]


@pytest.mark.parametrize(
    ("audio", "text"),
    [
        ("cost", "it cost $25 today"),
        ("year", "In 1984, prices rose 3.5%, for the 2nd time."),
        ("doctor", "Dr. Smith & the FBI met NASA on Main St. at 10:30."),
        ("cafe", "it’s well-known a café — yes…"),
        ("cafe", "it's\u00a0well known, a ca\u200bfe 🙂 yes"),
        ("florbish", "She bought a florbish at the market."),
        ("hello", "HOST: <i>hello</i> [laughter] again <unk> ♪ (my old friend)"),
    ],
)
def test_a_right_text_passes_however_it_is_typed(check, audio, text):
    result = check(audio, text)
    assert (doubted(result), omitted(result), result.warnings) == ([], [], ())


def test_a_number_spans_all_its_words_and_a_wrong_one_is_doubted(check):
    spelled, typed = check("year", YEAR), check("year", "In 1984, prices rose 7.5%, for the 2nd time.")
    assert (typed.words[1].start, typed.words[1].end) == (spelled.words[1].start, spelled.words[3].end)
    assert doubted(typed) == ["7.5%,"]


def test_markup_is_kept_and_not_scored(check):
    result = check("hello", "HOST: hello [laughter] again — 🙂 <i> ♪ (my old friend)")
    unscored = [word.word for word in result.words if word.confidence is None and word.start is None]
    assert unscored == ["HOST:", "[laughter]", "—", "🙂", "<i>", "♪"]


def test_case_and_punctuation_change_nothing(check):
    text = STORY.replace("dog", "frog")
    results = [
        check("story", form) for form in (text, text.upper(), text.lower().replace(",", "").rstrip("."))
    ]
    assert doubted(results[0]) == ["frog"] and results[0].words[10].heard == "dog"
    assert len({tuple(word.confidence for word in result.words) for result in results}) == 1


@pytest.mark.parametrize(
    "text", ["Привет, мой старый друг", "你好我的老朋友", "Bonjour mon vieil ami, où étais-tu hier soir"]
)
def test_another_language_is_a_message_not_a_page_of_doubts(check, text):
    with pytest.raises(misheard.InputError, match=r"the text is in [RCF].*, but the speech is in English"):
        check("hello", text)


def test_one_foreign_word_is_passed_over_with_a_warning(check):
    result = check("hello", "hello again my старый friend")
    assert result.words[3].confidence is None and "старый" in result.warnings[0]
    assert (doubted(result), omitted(result)) == ([], [])


def test_an_empty_text_passes_with_silence_and_not_with_speech(check):
    assert check([silence(2)], "").accepted
    result = check("hello", "")
    assert not result.accepted
    assert [(omission.before, omission.heard) for omission in omitted(result)] == [
        (0, "hello again my old friend")
    ]


@pytest.mark.parametrize("extra", [5, 200])
def test_words_beyond_the_audio_are_improbable_and_have_no_times(check, extra):
    result = check("hello", "hello again my old friend " + " ".join((STORY.split() * 20)[:extra]))
    assert all(word.confidence > 0.5 and word.start is not None for word in result.words[:5])
    assert all(word.confidence < 0.1 and word.start is None for word in result.words[5:])


def test_an_omission_has_its_place_times_and_words(check):
    full, short = check("go", "please do not go into the garden"), check("go", "please do go into the garden")
    (omission,) = omitted(short)
    assert (omission.before, omission.heard, doubted(short), short.accepted) == (2, "not", [], False)
    assert (omission.start, omission.end) == pytest.approx((full.words[2].start, full.words[2].end), abs=0.08)


@pytest.mark.parametrize("repeats", [1, 4], ids=["short", "cut into pieces"])
def test_an_untranscribed_passage_is_one_omission(check, repeats):
    alone, passage = check("story", STORY), np.tile(spoken("year"), repeats)
    result = check([spoken("hello"), passage, spoken("story")], f"Hello again my old friend. {STORY}")
    (omission,) = omitted(result)
    first, shift = len(spoken("hello")) / 16000, (len(spoken("hello")) + len(passage)) / 16000
    assert (omission.before, doubted(result)) == (5, [])
    assert (omission.start, omission.end) == pytest.approx((first + 0.2, shift - 0.3), abs=0.3)
    assert [w.start - shift for w in result.words[5:]] == pytest.approx(
        [w.start for w in alone.words], abs=0.06
    )


def test_another_recordings_text_is_near_zero_with_one_warning(check):
    result = check("story", YEAR)
    assert result.confidence < 0.001 and np.mean([word.confidence for word in result.words]) < 0.1
    assert len(result.warnings) == 1 and "do not match" in result.warnings[0]


def test_repeated_words_get_one_span_each_in_order(check):
    words = check("no", "no, no, no thanks").words
    times = [time for word in words for time in (word.start, word.end)]
    assert times == sorted(times) and all(
        word.end - word.start > 0.1 and word.confidence > 0.5 for word in words
    )


def test_a_word_ends_with_its_sound(check):
    first, second = check([spoken("yes"), silence(2), spoken("please")], "yes please").words
    assert first.end < len(spoken("yes")) / 16000 and second.start > len(spoken("yes")) / 16000 + 2


@pytest.mark.parametrize("change", [lambda x: x / 500, lambda x: x + 0.3, lambda x: np.clip(x * 8, -1, 1)])
def test_quiet_offset_and_clipped_audio_flag_the_same_words(check, change):
    assert doubted(check([change(spoken("go"))], "please do not go into the kitchen")) == ["kitchen"]


def test_the_error_rate_moves_every_probability_one_way(check):
    clean, usual, dirty = (
        check("florbish", "she brought a florbish at the market", error_rate=r) for r in (0.01, None, 0.5)
    )
    assert all(
        a.confidence > b.confidence > c.confidence
        for a, b, c in zip(clean.words, usual.words, dirty.words, strict=True)
    )
    assert clean.confidence > usual.confidence > dirty.confidence
