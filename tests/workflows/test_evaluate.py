import json
import random
import runpy
from dataclasses import replace

import pytest

from misheard.errors import InputError, UsageError
from misheard.records import Failure, Omission, Phone, Result, Word
from misheard.workflows.evaluate import evaluate


def result(name, text, confidences=None, **fields):
    """A record whose words last a second each."""
    typed = text.split()
    pairs = enumerate(zip(typed, confidences or [0.9] * len(typed), strict=True))
    words = tuple(Word(word=word, start=n, end=n + 1, confidence=c) for n, (word, c) in pairs)
    return Result(**{"id": name, "text": text, "confidence": 0.9, "accepted": True, "words": words} | fields)


def phone_result(name, phones, confidences):
    pairs = enumerate(zip(phones.split(), confidences, strict=True))
    found = tuple(Phone(phone=phone, start=n, end=n + 1, confidence=c) for n, (phone, c) in pairs)
    return result(name, "w", words=(Word(word="w", start=0, end=len(found), confidence=1, phones=found),))


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def manifest(file):
    return lambda *rows: file("labels.jsonl", "".join(json.dumps(row) + "\n" for row in rows))


def picked(section, *keys):
    return tuple(section[key] for key in keys)


def test_a_reference_labels_words_and_gaps(manifest):
    labels = manifest({"id": "a", "text": "Do go, [cough] Ted.", "reference": "do not go ned"})
    gap = Omission(before=1, start=1, end=2, probability=0.8)
    report = evaluate(labels, [result("a", "Do go, [cough] Ted.", [0.9, 0.4, None, 0.1], omissions=(gap,))])
    assert report["kind"] == "verify"
    assert picked(report["words"], "items", "wrong", "ap", "cer") == (4, 1, 1, 0.25)
    assert picked(report["omissions"], "items", "wrong", "auc") == (3, 1, 1)
    assert picked(report["utterances"], "wrong", "false_acceptance") == (1, 1)


def test_unlabelled_text_is_right_and_leaves_figures_undefined(manifest):
    report = evaluate(manifest({"id": "a", "text": "do go"}), [result("a", "do go", [0.9, 0.4])])
    assert picked(report["words"], "wrong", "auc", "ap", "nce", "false_rejection") == (
        0,
        None,
        None,
        None,
        0.5,
    )
    assert "taken as right" in report["notes"][0]
    json.dumps(report, allow_nan=False)


def test_every_record_is_accounted_for(manifest):
    rows = [{"id": name, "text": "go", "wrong": [0]} for name in ("fine", "failed", "absent", "stale", "nan")]
    results = [
        result("fine", "go"),
        Failure(id="failed", error="no audio"),
        result("stale", "stop"),
        result("nan", "go", [float("nan")]),
        result("index", "go"),
        result("extra", "go"),
    ]
    records = evaluate(manifest(*rows, {"id": "index", "text": "go", "wrong": [1]}), results)["records"]
    assert picked(records, "scored", "missing", "unlabelled") == (1, ["absent"], ["extra"])
    assert records["failed"] == [{"id": "failed", "error": "no audio"}]
    assert {failure["id"] for failure in records["unusable"]} == {"stale", "nan", "index"}


def test_results_of_another_manifest_are_an_error(manifest):
    with pytest.raises(InputError, match="none of the results' names"):
        evaluate(manifest({"id": "a", "text": "go"}), [result("b", "go")])


@pytest.mark.parametrize(("fields", "options"), [({"measure": "npcm"}, {}), ({}, {"balanced": True})])
def test_calibration_is_withheld_where_it_means_nothing(manifest, fields, options):
    labels = manifest({"id": "a", "text": "a b c", "wrong": [0]})
    words = evaluate(labels, [result("a", "a b c", [0.1, 0.8, 0.9], **fields)], **options)["words"]
    assert picked(words, "items", "auc", "nce", "ece", "reliability") == (
        2 if options else 3,
        1,
        None,
        None,
        None,
    )


def test_intervals_resample_whole_speakers(manifest):
    def report(speaker):
        """Each speaker's twenty clips are all right or all wrong."""
        rows = [
            {"id": n, "text": "go", "wrong": [0] * (n // 20 % 2), "speaker": speaker(n)} for n in range(400)
        ]
        return evaluate(manifest(*rows), [result(str(n), "go") for n in range(400)], resamples=300)

    # The error rate is a binomial share, of 20 speakers or of 400 recordings.
    for found, unit, groups in (
        (report(lambda n: n // 20), "speaker", 20),
        (report(lambda n: n % 3), "recording", 400),
    ):
        assert picked(found["bootstrap"], "unit", "groups") == (unit, groups)
        low, high = found["words"]["intervals"]["cer"]
        assert low < 0.5 < high
        assert high - low == pytest.approx(1.96 / groups**0.5, rel=0.2)


def test_recognised_words_are_scored_as_written_and_as_spoken(manifest):
    labels = manifest({"id": "a", "text": "mister ned is not here"})
    report = evaluate(labels, [result("a", "Mr. Ted is here.", [0.9, 0.2, 0.9, 0.9])])
    assert report["kind"] == "transcribe"
    assert picked(report["recognition"], "substitutions", "deletions", "wer") == (2, 1, 0.6)
    assert report["spoken_recognition"]["wer"] == 0.4
    assert (report["words"]["wrong"], report["spoken_words"]["wrong"]) == (2, 1)


def test_words_invented_for_noise_are_insertions(manifest):
    report = evaluate(manifest({"id": "a"}, {"id": "b"}), [result("a", "thank you"), result("b", "")])
    assert picked(report["recognition"], "insertions", "wer", "ser") == (2, None, 0.5)


def test_a_timed_reference_marks_misplaced_words(manifest, file):
    times = [("do", 0, 1), ("go", 1.6, 3)]
    rows = [dict(zip(("word", "start", "end"), word, strict=True)) for word in times]
    aligned = result("a", "do go", words=tuple(Word(**row, confidence=1) for row in rows))
    ctm = file("reference.ctm", "a 1 0 1 do\na 1 1.6 1.4 go\n")
    for row in (None, {"id": "a", "reference_words": rows}, aligned.to_dict()):
        report = evaluate(manifest(row) if row else ctm, [result("a", "Do go.", [0.9, 0.3])])
        assert (report["words"]["wrong"], *picked(report["timed_words"], "wrong", "auc")) == (0, 1, 1)


def test_confusions_are_the_share_of_each_substitution_accepted(manifest):
    row = {"id": "a", "phones": "S S | S M T", "reference_phones": "Z Z | Z N T"}
    report = evaluate(manifest(row), [phone_result("a", "S S S M T", [0.9, 0.6, 0.1, 0.2, 0.9])])
    assert (report["kind"], report["phones"]["wrong"]) == ("phones", 4)
    assert report["confusions"] == [
        {"said": "Z", "written": "S", "items": 3, "accepted": 2, "rate": 0.666667},
        {"said": "N", "written": "M", "items": 1, "accepted": 0, "rate": 0},
    ]


def test_phones_match_whatever_their_notation(manifest):
    row = {"id": "a", "phones": "ɡ oʊ", "reference_phones": "N OW1", "wrong_phones": [0]}
    report = evaluate(manifest(row), [phone_result("a", "G OW", [0.1, 0.9])])
    assert [picked(pair, "said", "written") for pair in report["confusions"]] == [("N", "G")]


def test_decoded_phones_are_aligned_with_the_reference(manifest, file):
    decoded = [phone_result("a", "G OW Z", [0.9, 0.8, 0.1])]
    report = evaluate(manifest({"id": "a", "phones": "N OW", "reference_phones": "G OW"}), decoded)
    assert (report["phone_recognition"]["wer"], *picked(report["phones"], "wrong", "auc")) == (0.5, 1, 1)
    timed = evaluate(
        file("phones.ctm", "a 1 0 0.4 G_B\na 1 0.4 1.6 OW1_E\na 1 2 1 SIL\n"), decoded, kind="phones"
    )
    assert (timed["phones"]["wrong"], timed["timed_phones"]["wrong"]) == (1, 2)


def test_command_rates_add_up_as_in_the_paper(manifest):
    heard = [("go", True), ("go", True), ("go", False), ("no", True), ("no", False)] + [
        ("go", n < 1) for n in range(3)
    ]
    labels = manifest(*({"id": n, "text": "Go!", "in_grammar": n < 5} for n in range(8)))
    results = [result(str(n), text, accepted=accepted) for n, (text, accepted) in enumerate(heard)]
    rates = evaluate(labels, results)["commands"]
    assert picked(rates, "cer", "odr", "far_iv", "frr_iv") == pytest.approx(
        (3 / 8, 2 / 3, 0.2, 0.2), abs=1e-6
    )
    assert picked(evaluate(labels, results, threshold=0.95)["commands"], "odr", "frr_iv") == (1, 0.6)


def test_slots_decide_whether_a_command_was_understood(manifest):
    labels = manifest({"id": "a", "slots": {"size": "big", "shots": 2}})
    found = result(
        "a", "x", slots={"size": "small", "shots": "2"}, slot_confidences={"size": 0.2, "shots": 0.9}
    )
    report = evaluate(labels, [found])
    assert (report["commands"]["far_iv"], *picked(report["slots"], "wrong", "auc")) == (1, 1, 1)


def test_results_against_an_stm_file(file):
    stm = file("a.stm", "talk 1 ann 0 2 { do / oh } go\ntalk 1 ann 2 4 now\nother 1 bob 0 1 hi\n")
    report = evaluate(
        stm, [result("7", "Do go, [cough] Ned.", [0.9, 0.9, None, 0.2], audio_filepath="x/Talk.wav")]
    )
    assert picked(report["recognition"], "correct", "substitutions", "insertions") == (2, 1, 0)
    assert (report["words"]["auc"], report["records"]["missing"]) == (1, ["other 1"])


def test_accents_match_however_they_are_composed(manifest, file):
    assert evaluate(manifest({"id": "a", "text": "cafe\u0301"}), [result("a", "café")])["kind"] == "verify"
    report = evaluate(file("a.stm", "f 1 ann 0 1 cafe\u0301"), file("a.ctm", "f 1 0 1 café"))
    assert report["recognition"]["wer"] == 0


def test_a_ctm_file_against_a_manifest_of_segments(manifest, file):
    clip = {"audio_filepath": "talk.wav", "duration": 2}
    labels = manifest(
        clip | {"text": "do go"}, clip | {"text": "now", "offset": 2}, {"id": "quiet", "text": "hi"}
    )
    report = evaluate(labels, file("a.ctm", "talk 1 0 1 do 0.9\ntalk 1 1 1 no 0.1\ntalk 1 2 1 now 0.8\n"))
    assert picked(report["recognition"], "correct", "substitutions", "deletions") == (2, 1, 1)
    assert "quiet" in report["notes"][0]
    assert "utterances" not in report


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "nouns"},
        {"kind": "phones"},
        {"threshold": 2},
        {"acceptance": 90},
        {"resamples": 3},
        {"characters": True},
    ],
)
def test_wrong_options(manifest, options):
    with pytest.raises(UsageError):
        evaluate(manifest({"id": "a", "text": "go"}), [result("a", "go")], **options)


@pytest.mark.parametrize(
    ("reference", "hypothesis", "options", "counts", "nce"),
    [
        ("lvc_ref.stm", "lvc_hypc.ctm", {}, (61, 1779, 540, 226, 171), 0.205),
        ("lvc_refe.stm", "lvc_hyp.ctm", {}, (58, 1672, 503, 212, 165), None),
        ("test.cantonese.stm", "test.cantonese.ctm", {}, (3, 34, 5, 6, 5), -0.130),
        ("test.cantonese.stm", "test.cantonese.ctm", {"characters": True}, (3, 49, 2, 9, 13), -0.163),
        ("test.cantonese.stm", "test.cantonese.ctm", {"optional_words": True}, (3, 34, 5, 3, 5), -0.075),
    ],
)
def test_matches_sclite(shared, reference, hypothesis, options, counts, nce):
    folder = shared / "formats/ctm-stm"
    report = evaluate(folder / reference, folder / hypothesis, resamples=0, **options)
    keys = ("utterances", "reference_words", "substitutions", "deletions", "insertions")
    assert picked(report["recognition"], *keys) == counts
    assert report.get("words", {}).get("nce") == (nce and pytest.approx(nce, abs=5e-4))


def noisy(draw, wrong):
    return round(min(1, max(0, draw.gauss(0.35 if wrong else 0.85, 0.2))), 2)


def simulated_verify(row, draw):
    count = len(row["text"].split())
    confidences = [noisy(draw, n in row["wrong"]) if draw.random() < 0.99 else None for n in range(count)]
    gaps = [(n, 1 - noisy(draw, n in row["missing"])) for n in range(count + 1)]
    omissions = tuple(Omission(before=n, start=0, end=1, probability=p) for n, p in gaps if p > 0.2)
    whole = noisy(draw, row["wrong"] or row["missing"])
    return result(row["id"], row["text"], confidences, omissions=omissions, confidence=whole)


def simulated_transcribe(row, draw):
    said = row["text"].split()
    heard = [
        way for word in said for way in draw.choices([[word], [], ["The,"], [word, "a-b"]], [20, 1, 1, 1])[0]
    ]
    return result(row["id"], " ".join(heard), [noisy(draw, word not in said) for word in heard])


def simulated_phones(row, draw):
    phones = row["phones"].replace("|", " ")
    scores = row.get("phone_scores") or [
        2 * (n not in row["wrong_phones"]) for n in range(len(phones.split()))
    ]
    return phone_result(row["id"], phones, [noisy(draw, score < 1.5) for score in scores])


def simulated_commands(row, draw):
    right = row["in_grammar"] and draw.random() < 0.9
    found = result(row["id"], row.get("text", "") if right else "other", confidence=noisy(draw, not right))
    return replace(found, accepted=found.confidence > 0.6, slots=row.get("slots", {}) if right else {})


@pytest.mark.parametrize(
    ("kind", "name", "simulated"),
    [
        ("verify", "librispeech/dev.crowd", simulated_verify),
        ("transcribe", "librispeech/dev.reference", simulated_transcribe),
        ("phones", "arctic/dev", simulated_phones),
        ("phones", "learners/dev", simulated_phones),
        ("commands", "commands/dev", simulated_commands),
        ("commands", "mandarin/dev", simulated_commands),
        ("commands", "coffee/dev", simulated_commands),
    ],
)
def test_agrees_with_the_independent_scorer(shared, kind, name, simulated):
    path, draw = shared / f"data/{name}.jsonl", random.Random(0)
    rows = list(map(json.loads, path.read_text(encoding="utf-8").splitlines()))
    results = [simulated(row, draw) for row in rows]
    theirs = runpy.run_path(str(shared / "score.py"))["score"](kind, rows, [r.to_dict() for r in results])
    ours = evaluate(path, results, resamples=0)
    assert (ours["kind"], ours["records"]["scored"]) == (kind, len(rows))
    single = ours.get("commands", {}) | ours.get("recognition", {}) | ours.get("phone_scores", {})
    single["right_words_below_half"] = ours.get("words", {}).get("false_rejection")
    for key, expected in theirs.items():
        if isinstance(expected, dict):
            expected["recall"] = expected.pop("recall_at_10pct")
            assert {figure: ours[key][figure] for figure in expected} == pytest.approx(expected, abs=6e-5)
        else:
            assert single[key] == pytest.approx(expected, abs=6e-5), key


@pytest.mark.parametrize("kind", ["verify", "transcribe"])
def test_the_shares_of_unclear_words_and_of_errors_that_nothing_marks(manifest, kind):
    text = "red cats like big dogs"
    found = result("a", text, [0.1, 0.7, 0.9, 0.9, 0.9])
    words = tuple(replace(word, unclear=index in (1, 2)) for index, word in enumerate(found.words))
    labels = manifest({"id": "a", "text": text, "reference": "blue mice like small owls"})
    for threshold, shares in ((0.5, (0.4, 0.5)), (0.8, (0.2, 0.5)), (0.95, (0, 0))):
        report = evaluate(labels, [replace(found, words=words)], kind=kind, threshold=threshold)
        assert picked(report["words"], "wrong", "unclear", "unnoticed") == (4, *shares)
        assert "unclear" not in report["utterances"]
