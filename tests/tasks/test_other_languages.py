"""Other languages with the real model. The German voice is synthetic, and the letter head has heard its like."""

import json

import numpy as np
import pytest
from synthetic import SPEECH, silence, spoken, write_manifest

import misheard
from misheard.acoustic.clip import Clip

LICHT, FENSTER = "Bitte schalte das Licht in der Küche aus.", "Das Fenster bleibt heute 25 Minuten offen."
SENTENCES = """language: de
intents:
  HassTurnOff:
    data:
      - sentences: ["[bitte] schalte das Licht in der {area} aus"]
  HassTurnOn:
    data:
      - sentences: ["[bitte] schalte das Licht in der {area} ein"]
"""


def doubted(result):
    return [word.word for word in result.words if word.confidence is not None and word.confidence < 0.5]


def check(name, text, model, **options):
    return misheard.verify(SPEECH / f"{name}.opus", text, model=model, **options)


def test_the_language_is_told_and_what_was_heard_is_in_its_spelling(model):
    result = check("licht", LICHT.replace("Küche", "Garage"), model)
    assert (result.language, doubted(result), result.words[6].heard) == ("de", ["Garage"], "Küche")
    starts = [word.start for word in result.words]
    assert starts == sorted(starts) and not result.warnings


@pytest.mark.parametrize("text", [FENSTER, "das fenster bleibt heute funfundzwanzig minuten offen"])
def test_digits_case_and_accents_are_no_errors(model, text):
    assert doubted(check("fenster", text, model)) == []


def test_a_wrong_number_and_a_missing_word_are_found(model):
    assert doubted(check("fenster", FENSTER.replace("25", "90"), model)) == ["90"]
    omissions = check("fenster", FENSTER.replace("heute ", ""), model).omissions
    assert [(one.before, one.heard) for one in omissions if one.probability > 0.5] == [(3, "heute")]


def test_long_audio_with_a_muted_stretch(model):
    samples = np.concatenate([spoken("licht"), silence(12), spoken("fenster")])
    result = misheard.verify(samples, f"{LICHT} {FENSTER}", sample_rate=16000, model=model)
    assert (result.language, doubted(result)) == ("de", []) and result.words[8].start > 14
    assert not [one for one in result.omissions if one.probability > 0.5]


def test_nothing_is_heard_in_silence(model):
    words = misheard.verify(
        silence(3), "Guten Morgen", sample_rate=16000, model=model.in_language("de")
    ).words
    assert [(word.confidence < 0.5, word.heard, word.start) for word in words] == [(True, None, None)] * 2


def test_a_translation_is_told_in_one_line(model):
    (warning,) = check("licht", "Please turn off the light in the kitchen.", model).warnings
    assert "the text is in English, but the speech is in German" in warning
    warnings = check("licht", FENSTER, model.in_language("pl")).warnings
    assert "the text is in German, not Polish; give --language de" in warnings[-1]


def test_rare_words_do_not_move_english_speech_to_another_language(model):
    result = check("go", "atorvastatin metoprolol", model)
    assert (result.language, len(doubted(result))) == ("en", 2)


def test_where_numbers_cannot_be_read_whisper_spells_them_out(model):
    assert not any(
        map(str.isdigit, model.networks.decoder.decoding(Clip(spoken("cost")), "en", False).transcribe())
    )
    assert check("licht", "mu 2020", model.in_language("rw")).words[1].confidence is None


def test_phones_need_a_model(model):
    with pytest.raises(misheard.InputError, match=r"none for German; .*`misheard train`"):
        check("licht", LICHT, model, level="phone")


def test_transcribe_tells_the_language_by_ear(model):
    result = misheard.transcribe(SPEECH / "licht.opus", model=model)
    assert result.language == "de" and "Licht in der Küche" in result.text


def test_a_language_that_whisper_lacks_has_the_head_alone(model):
    luba = model.in_language("lua")
    assert [witness.name for witness in luba.witnesses] == ["head"]
    result = check("licht", LICHT.replace("Küche", "Wohnung"), luba)
    worst = min(result.words, key=lambda word: word.confidence)
    assert (
        worst.word == "Wohnung" and worst.heard.startswith("/") and "not been measured" in result.warnings[0]
    )
    assert misheard.transcribe(SPEECH / "licht.opus", model=luba).text.isascii()


def test_home_assistants_sentences_declare_their_language(model, tmp_path):
    (tmp_path / "de.yaml").write_text(SENTENCES, encoding="utf-8")
    grammar = misheard.Grammar(tmp_path / "de.yaml", model=model, lists={"area": ["Garage", "Küche"]})
    result = misheard.listen(grammar, SPEECH / "licht.opus", model=model)
    assert (result.accepted, result.intent, result.slots) == (True, "HassTurnOff", {"area": "Küche"})
    assert not misheard.listen(grammar, SPEECH / "fenster.opus").accepted
    listener = misheard.Listener(grammar)
    updates = listener.feed(np.concatenate([spoken("licht"), silence(1.5)]))
    assert [update.result.intent for update in updates if update.result] == ["HassTurnOff"]


def test_a_corpus_mixes_languages_and_warns_once_of_an_unmeasured_one(cli, tmp_path):
    listed = [
        ("licht", LICHT, "deu"),
        ("licht", LICHT, "lb"),
        ("licht", LICHT, "Luxembourgish"),
        ("licht", LICHT, "?"),
    ]
    listed += [("go", "Please do not go into the garden.", "Korean")]
    rows = [
        {"audio_filepath": SPEECH / f"{name}.opus", "text": text, "language": own}
        for name, text, own in listed
    ]
    run = cli("verify", write_manifest(tmp_path / "all.jsonl", rows), "--quality", "fast")
    assert [record["language"] for record in run.records] == ["de", "lb", "lb", "de", "en"]
    assert run.err.count("Luxembourgish has not been measured") == 1


def test_the_list_of_languages(cli):
    lines = cli("languages").out.splitlines()
    rows = {line.split()[0]: line for line in lines}
    assert len(lines) > 100 and "not measured" in rows["lb"] and "Whisper" not in rows["rw"]
    assert "letter head, Whisper base" in rows["de"] and " to " in rows["de"]


@pytest.mark.parametrize("language", ["ar", "ja", "ru", "zh"])
def test_real_speech_in_other_scripts(shared, model, language):
    folder = shared / "data/languages"
    rows = map(json.loads, (folder / "dev.planted.jsonl").read_text(encoding="utf-8").splitlines())
    wrong, right = [], []
    for row in [row for row in rows if row["language"] == language and row["wrong"]][:3]:
        result = misheard.verify(folder / row["audio_filepath"], row["text"], model=model)
        assert (result.language, [word.word for word in result.words]) == (
            language,
            row.get("tokens") or row["text"].split(),
        )
        for index, word in enumerate(result.words):
            (wrong if index in row["wrong"] else right).append(word.confidence or 1)
    assert np.mean(right) > max(0.85, np.mean(wrong) + 0.3)
