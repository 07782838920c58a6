from dataclasses import replace

import numpy as np
import pytest
from synthetic import SPEECH, clear_posteriorgram, spoken

import misheard
from misheard.acoustic.clip import Clip
from misheard.measures.registry import MEASURES
from misheard.tasks.verify.phone_verdicts import phone_evidence
from misheard.witnesses.evidence import gather

TEXT = "please do not go into the garden"
PHONES = "P L IY Z | D UW | N AA T | G OW | IH N T UW | DH AH | G AA R D AH N"


@pytest.fixture
def check(model):
    return lambda text=TEXT, audio=SPEECH / "go.opus", **options: misheard.verify(
        audio, text, **{"model": model, "level": "phone"} | options
    )


def phones_of(result):
    return [phone for word in result.words for phone in word.phones]


def doubted(result):
    return [(phone.phone, phone.heard) for phone in phones_of(result) if phone.confidence < 0.5]


def test_phones_from_the_lexicon_fill_their_words(check):
    result = check()
    assert [phone.phone for phone in result.words[0].phones] == ["P", "L", "IY", "Z"] and not doubted(result)
    for word in result.words:
        assert [word.start, *(p.end for p in word.phones)] == [*(p.start for p in word.phones), word.end]


def test_a_wrong_phone_says_what_was_heard(check):
    assert doubted(check(phones=PHONES.replace("G OW", "G IY"))) == [("IY", "OW")]


def test_an_extra_phone_has_no_times(check):
    result = check(phones=PHONES.replace("G OW", "G OW SH"))
    assert doubted(result) == [("SH", None)] and result.words[3].phones[2].start is None


def test_a_missing_phone_is_reported_in_its_word(check):
    result = check(phones=PHONES.replace("P L IY", "P IY"))
    found = [
        (i, gap.before, gap.heard)
        for i, w in enumerate(result.words)
        for gap in w.missing_phones
        if gap.probability > 0.5
    ]
    assert found == [(0, 1, "L")]


@pytest.mark.parametrize(
    "phones",
    [
        "P L IY1 Z | D UW1 | N AA1 T | G OW1 | IH1 N T UW0 | DH AH0 | G AA1 R D AH0 N",
        "p l iː z | d u | n ɑ t | ɡ oʊ | ɪ n t u | ð ə | ɡ ɑ ɹ d ə n",
        PHONES.replace("| ", ""),
    ],
)
def test_any_notation_gives_the_same_verdicts_and_stays_as_typed(check, phones):
    found, expected = phones_of(check(phones=phones)), phones_of(check(phones=PHONES))
    assert [phone.phone for phone in found] == phones.replace("|", " ").split()
    assert [phone.confidence for phone in found] == [phone.confidence for phone in expected]


def test_an_unknown_phone_is_named(check):
    with pytest.raises(misheard.InputError, match=r"go\.opus.*'QQ'"):
        check(phones=PHONES.replace("OW", "QQ"))


@pytest.mark.parametrize(
    ("measure", "posteriors"),
    [*((name, "plain") for name in MEASURES if name != "entropy"), ("npcm", "enhanced"), ("mpcm", "lexical")],
)
def test_each_measure_ranks_the_wrong_phone_last_and_lowers_its_word_most(check, measure, posteriors):
    result = check(phones=PHONES.replace("G OW", "G IY"), measure=measure, posteriors=posteriors)
    assert result.measure == measure
    right = check(phones=PHONES, measure=measure, posteriors=posteriors)
    losses = [
        before.confidence - now.confidence for before, now in zip(right.words, result.words, strict=True)
    ]
    assert np.argmax(losses) == 3
    assert min(phones_of(result), key=lambda phone: phone.confidence) == result.words[3].phones[1]


@pytest.mark.parametrize("quality", ["fast", "balanced"])
def test_the_learners_calibration_rates_a_wrong_phone_lowest(check, quality):
    result = check(
        phones=PHONES.replace("G OW", "G IY"), model=misheard.Model(calibration="learners", quality=quality)
    )
    assert min(phones_of(result), key=lambda phone: phone.confidence) == result.words[3].phones[1]


def test_each_witness_tells_which_phone_of_a_word_it_heard_otherwise(model):
    witnesses = [model.at_hand[name] for name in ("phones", "decoder", "letters")]
    tokens = model.lexicon.tokens(TEXT.replace("garden", "pardon"))
    inputs = phone_evidence(gather(witnesses, Clip(spoken("go")), tokens, model.lexicon), model).inputs
    for name in ("phones", "decoder", "letters"):
        assert inputs[f"{name}.phone_differs"][-6:-2].tolist() == [1, 0, 0, 0]


def test_another_models_posteriorgram_with_its_own_labels_and_frames(check, model, tmp_path):
    ours = model.networks.phones.posteriorgram(Clip(spoken("go")))
    labels = ["sp", *(label.lower() + "1" * (label[0] in "AEIOU") for label in ours.labels[1:])]
    posteriors = np.repeat(np.exp(ours.log_probs), 2, axis=0)
    np.savez(tmp_path / "a.npz", posteriors=posteriors[:, ::-1], labels=labels[::-1], frame_seconds=0.01)
    text = TEXT.replace("garden", "kitchen")
    for options in ({}, {"measure": "npcm"}):
        result = check(text, tmp_path / "a.npz", **options)
        assert [word.word for word in result.words if word.confidence < 0.5] == ["kitchen"]
        assert [w.start for w in result.words[:6]] == pytest.approx(
            [w.start for w in check(text).words[:6]], abs=0.03
        )


def test_ctc_posteriorgrams_of_letters_and_of_phones(check, model):
    letters = model.networks.letters.posteriorgram(Clip(spoken("go")))
    result = check(
        TEXT.replace("garden", "kitchen"),
        replace(letters, labels=tuple(map(str.upper, letters.labels))),
        level="word",
    )
    assert [(word.word, word.heard) for word in result.words if word.confidence < 0.5] == [
        ("kitchen", "garden")
    ]
    frames = [label for phone in ["G", "OW", "N", "AW"] for label in ("_", phone, "_", "_")]
    spikes = clear_posteriorgram(frames, ["_", *model.lexicon.phones], ctc=True)
    assert [word.confidence > 0.9 for word in check("go new", spikes, measure="npcm").words] == [True, False]
