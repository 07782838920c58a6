import json

import numpy as np
import pytest
from synthetic import SPEECH, STORY, spoken, write_manifest, write_wav

import misheard

TEXTS = {"story": STORY, "go": "Please do not go into the garden.", "hello": "Hello again, my old friend."}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """Twelve clips of 27 words. They are the same audio, so the networks run once."""
    folder = tmp_path_factory.mktemp("corpus")
    samples = np.concatenate([spoken(name) for name in TEXTS])
    return [
        {"audio_filepath": write_wav(folder / f"{n}.wav", samples), "text": " ".join(TEXTS.values())}
        for n in range(12)
    ]


def test_a_domain_whose_errors_cannot_be_heard_lowers_the_probabilities(cli, corpus, tmp_path):
    rng = np.random.default_rng(0)
    rows = [row | {"wrong": rng.choice(27, 8, replace=False).tolist(), "missing": []} for row in corpus]
    file = tmp_path / "own.json"
    run = cli("calibrate", write_manifest(tmp_path / "labelled.jsonl", rows), "-o", file, "--quality", "fast")
    (figures,) = run.records
    assert (run.code, figures["words"], figures["wrong"], figures["planted"]) == (0, 324, 96, False)
    assert figures["after"]["ece"] < 0.1 < figures["before"]["ece"]
    own = misheard.Model(calibration=file, quality="fast")
    words = misheard.verify(rows[0]["audio_filepath"], rows[0]["text"], model=own).words
    assert np.mean([word.confidence for word in words]) == pytest.approx(1 - 8 / 27, abs=0.05)
    with pytest.raises(misheard.UsageError, match="cannot promise"):
        own.promise(0.02)
    with pytest.raises(misheard.ModelError, match="another model"):
        misheard.Model(calibration=file, language="zh")
    with pytest.raises(misheard.ModelError, match="--quality"):
        misheard.Model(calibration=file)


def test_correct_transcripts_alone_are_enough(cli, corpus, tmp_path):
    run = cli(
        "calibrate",
        write_manifest(tmp_path / "right.jsonl", corpus),
        "-o",
        tmp_path / "own.json",
        "--quality",
        "fast",
    )
    (figures,) = run.records
    assert figures["planted"] and figures["wrong"] > 100 and figures["after"]["ap"] > 0.9
    assert json.loads((tmp_path / "own.json").read_text())["format"] == 2
    assert (
        "planted"
        in misheard.Model(calibration=tmp_path / "own.json", quality="fast").promise(0.02).describe()
    )


def test_too_little_data_is_refused_with_how_much_is_needed(cli, tmp_path):
    rows = [
        {"audio_filepath": SPEECH / "go.opus", "text": "please go in the garden", "reference": TEXTS["go"]}
    ]
    run = cli(
        "calibrate",
        write_manifest(tmp_path / "few.jsonl", rows),
        "-o",
        tmp_path / "own.json",
        "--quality",
        "fast",
    )
    assert run.code == 1 and "few.jsonl: has 5 words" in run.err and "minutes" in run.err
    assert not (tmp_path / "own.json").exists()


def test_a_calibration_in_one_language_serves_those_with_the_same_witnesses(cli, tmp_path):
    text = "Bitte schalte das Licht in der Küche aus. Das Fenster bleibt heute 25 Minuten offen."
    samples, rng = np.concatenate([spoken("licht"), spoken("fenster")]), np.random.default_rng(0)
    rows = [
        {"audio_filepath": write_wav(tmp_path / f"{n}.wav", samples), "text": text, "language": "de"}
        | {"wrong": rng.choice(15, 5, replace=False).tolist(), "missing": []}
        for n in range(21)
    ]
    run = cli("calibrate", write_manifest(tmp_path / "de.jsonl", rows), "-o", tmp_path / "own.json")
    assert (run.code, run.records[0]["wrong"]) == (0, 105)
    own = misheard.Model(calibration=tmp_path / "own.json", quality="fast")
    result = misheard.verify(tmp_path / "0.wav", text, model=own)
    assert np.mean([word.confidence for word in result.words]) == pytest.approx(2 / 3, abs=0.07)
    assert (result.warnings, own.in_language("nl").warnings) == ((), ())
    assert (
        "not covered by --calibration" in own.warnings[0]
        and "not covered" in own.in_language("rw").warnings[-1]
    )
