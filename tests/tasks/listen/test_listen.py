import json
from pathlib import Path

import numpy as np
import pytest

import misheard
from misheard.audio.decode import load_audio
from misheard.tasks.listen.choice import Choice
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.measures import MEASURES, beam_for, pooled
from misheard.tasks.listen.tones import TONES, expected_tones

SPEECH = Path(__file__).parents[2] / "speech"
STOP, SHOP = SPEECH / "commands/stop.opus", SPEECH / "commands/shop.opus"


@pytest.mark.parametrize("phrases", [["stop", "start"], ["stop"]])
@pytest.mark.parametrize("quality", ["balanced", "fast"])
def test_a_near_miss_is_rejected_even_by_a_grammar_of_one_phrase(phrases, quality):
    grammar = misheard.Grammar(phrases, model=misheard.Model(quality="fast") if quality == "fast" else None)
    said, near = misheard.listen(grammar, STOP), misheard.listen(grammar, SHOP)
    assert (said.text, said.accepted, near.accepted) == ("stop", True, False)
    assert 0.15 < said.words[0].start < said.words[0].end <= said.duration


def test_silence_and_sounds_are_rejected():
    rng, time = np.random.default_rng(0), np.arange(16000) / 16000
    cough = rng.standard_normal(16000) * np.exp(-12 * np.abs(time - 0.3))
    bark = np.sign(np.sin(2 * np.pi * 450 * time * (1 - time / 2))) * np.exp(-25 * np.abs(time - 0.4))
    grammar = misheard.Grammar(["up", "off", "go", "stop"])
    for sound in (np.zeros(16000), cough, bark, np.zeros(10)):
        assert misheard.listen(grammar, sound / 4, sample_rate=16000).confidence < 0.3


def test_real_barks_and_sneezes_are_rejected(shared):
    grammar = misheard.Grammar(shared / "data/commands/grammar.txt")
    for path in sorted((shared / "data/noise/train").glob("1-*"))[:6]:
        assert not misheard.listen(grammar, path).accepted, path


def test_a_word_outside_the_lexicon_is_said_from_its_spelling():
    phrases = [f"she bought a {thing} at the market" for thing in ("florbish", "radish", "zindle")]
    result = misheard.listen(phrases, SPEECH / "florbish.opus")
    assert (result.text, result.accepted) == (phrases[0], True)


def test_the_wrong_slot_is_the_one_that_is_doubted(tmp_path):
    (tmp_path / "g.gram").write_text(
        "public <a> = set the (kitchen | hall) {room} lights to (9 | 80) {level} percent;"
    )
    result = misheard.listen(tmp_path / "g.gram", SPEECH / "commands/lamp.opus")
    assert not result.accepted and result.slots["room"] == "kitchen"
    assert result.slot_confidences["level"] < 0.5 < result.slot_confidences["room"]
    assert "50" in result.words[5].heard


def test_two_thousand_numbers_by_five_hundred_items(tmp_path):
    from misheard.text.english.words import frequent_words

    items = ["apples", *(word for word in frequent_words(3000)[2000:] if word.isalpha() and word != "apple")][
        :500
    ]
    numbers = " | ".join(map(str, range(1, 2001)))
    (tmp_path / "g.gram").write_text(
        f"public <a> = order ({numbers}) {{count}} ({' | '.join(items)}) {{item}};"
    )
    result = misheard.listen(tmp_path / "g.gram", SPEECH / "commands/order.opus")
    assert (result.slots, result.accepted) == ({"count": "312", "item": "apples"}, True)


def test_the_grammars_own_posterior_cannot_reject():
    result = misheard.listen(["stop"], SPEECH / "hello.opus", measure="wpp")
    assert (result.confidence, result.accepted) == (1, True)


@pytest.mark.parametrize("measure", [name for name in MEASURES if name != "wpp"])
def test_each_measure_is_named_and_prefers_what_was_said(measure):
    grammar = misheard.Grammar(["stop", "start", "yes please", "show"])
    said, other = (misheard.listen(grammar, path, measure=measure) for path in (STOP, SPEECH / "hello.opus"))
    assert (said.text, said.measure) == ("stop", measure)
    assert 0 <= other.confidence < said.confidence <= 1


def test_times_count_from_the_start_of_the_file():
    alone = misheard.listen(["stop"], STOP)
    samples = np.concatenate([np.zeros(32000), load_audio(STOP)[:]])
    later = misheard.listen(["stop"], samples, sample_rate=16000, offset=2)
    assert later.words[0].start == pytest.approx(2 + alone.words[0].start)


def test_wrong_calls_say_what_to_do():
    with pytest.raises(misheard.InputError, match="--stream"):
        misheard.listen(["stop"], np.zeros(31 * 8000), sample_rate=8000)
    with pytest.raises(misheard.UsageError, match="mpp-syllable"):
        misheard.listen(["stop"], STOP, measure="npcm")
    with pytest.raises(misheard.UsageError, match="list of phrases"):
        misheard.Grammar([1, 2])


def test_mandarin_is_written_without_spaces(shared):
    grammar = misheard.Grammar(["识别", "上海"], model=misheard.Model(language="zh"))
    inside, outside = (misheard.listen(grammar, shared / f"data/mandarin/dev/dev000{n}.opus") for n in (0, 2))
    assert (inside.text, [word.word for word in inside.words]) == ("识别", ["识", "别"])
    assert inside.accepted and not outside.accepted


def test_tones_tell_apart_phrases_with_the_same_phones(shared):
    grammar = misheard.Grammar(["北京", "背景"], model=misheard.Model(language="zh", quality="fast"))
    lines = (shared / "data/mandarin/dev.jsonl").read_text(encoding="utf-8").splitlines()
    for text in ("北京", "背景"):
        row = next(row for row in map(json.loads, lines) if row["text"] == text)
        assert misheard.listen(grammar, shared / "data/mandarin" / row["audio_filepath"]).text == text


def test_the_tones_that_are_expected_follow_the_neighbours():
    assert expected_tones(("你", "好，", "吗", "OK", "不")) == [(2, 3), (3,), TONES, TONES, (2, 4)]
    assert expected_tones(()) == []
    assert expected_tones(tuple("睡覺")) == [(4,), (4,)]


def test_a_character_with_two_readings_is_held_to_no_tone():
    model = misheard.Model(language="zh", quality="fast")
    clip = CommandAudio.of(model, load_audio(SHOP)[:])
    sentence = compiled(["调高"], model)[0].recognise(clip.scores, beam_for(None)).sentences[0]
    either, plain = clip.tone_fits(sentence)
    assert either == 0 and plain < 0


def test_priming_favours_a_short_list_whatever_its_order(model):
    clip = CommandAudio.of(model, load_audio(SHOP)[:])

    def chosen(phrases):
        recognition = compiled(phrases, model)[0].recognise(clip.scores, beam_for(None))
        return Choice(clip, recognition, whisper=True)

    phrases = ["stop", "go", "open the window", "wait"]
    one, other = chosen(phrases), chosen(phrases[::-1])
    assert (one.sentence.meaning.text, one.shown) == ("stop", 4)
    assert one.fit.words == pytest.approx(other.fit.words)
    assert one.fit.words[0] > clip.word_scores(one.sentence)[0].log_prob


def test_one_bad_phone_sinks_a_geometric_mean():
    values = [np.array([1.0, 1.0]), np.array([]), np.array([0.001])]
    assert (pooled(values, {}), pooled(values, {"geometric": True})) == pytest.approx((0.667, 0.1))
    assert pooled(values[1:2], {"geometric": True}) == 0


def test_garbage_is_written_as_heard_and_not_scored(tmp_path):
    (tmp_path / "g.gram").write_text("#ABNF 1.0; root $a; $a = $GARBAGE apples | $GARBAGE;")
    (tmp_path / "h.gram").write_text("#ABNF 1.0; root $a; $a = $GARBAGE;")
    result = misheard.listen(tmp_path / "g.gram", SPEECH / "commands/order.opus")
    assert result.text.lower() == "order 312 apples" and result.accepted
    assert [word.confidence is None for word in result.words] == [True, True, False]
    assert misheard.listen(tmp_path / "h.gram", STOP).text.lower() == "stop"


def test_the_letter_model_is_asked_only_about_close_calls(monkeypatch):
    grammar, asked = misheard.Grammar(["stop", "start"]), []
    letters = grammar.model.networks.quick_letters
    hear = letters.posteriorgram
    monkeypatch.setattr(letters, "posteriorgram", lambda clip: asked.append(clip) or hear(clip))
    sure = misheard.listen(grammar, STOP)
    assert sure.accepted and not asked
    monkeypatch.setattr("misheard.tasks.listen.judge.CLOSE_CALL", np.inf)
    assert misheard.listen(grammar, STOP).confidence != sure.confidence and asked


def test_a_tightly_cut_word_is_heard_and_keeps_its_times():
    (word,) = misheard.listen(["stop"], STOP).words
    cut = misheard.listen(["stop", "start"], STOP, offset=word.start, duration=word.end - word.start)
    assert (cut.text, cut.accepted) == ("stop", True)
    assert word.start <= cut.words[0].start < word.start + 0.1 < word.end - 0.1 < cut.words[0].end <= word.end


@pytest.mark.parametrize(("quality", "expected"), [("balanced", [0.6086, 0.3549]), ("fast", [0.561, 0.3549])])
def test_a_stored_calibration_of_commands_keeps_its_probabilities(quality, expected):
    model = misheard.Model(quality=quality, calibration=SPEECH.parent / "samples/calibration/commands-2.json")
    grammar = misheard.Grammar(["stop", "start", "set the kitchen lights to nine percent"], model=model)
    found = [misheard.listen(grammar, path).confidence for path in (STOP, SHOP)]
    assert found == pytest.approx(expected, abs=0.02)
