import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from reviewing import made_result
from synthetic import SPEECH, silence, spoken, write_manifest, write_wav

import misheard
from misheard.plots.curves import det_points, plot_report
from misheard.plots.figure import check_plot
from misheard.plots.posteriorgram import with_plot

SAMPLES = Path(__file__).parents[1] / "samples/evaluation"


def texts_in(svg):
    return re.findall(r"<text[^>]*>([^<]*)</text>", svg.read_text(encoding="utf-8"))


def test_evaluate_draws_four_curves_for_each_kind_of_item(cli, tmp_path):
    run = cli("evaluate", SAMPLES / "labelled.jsonl", SAMPLES / "results.jsonl", "--plot", tmp_path / "a.svg")
    texts = texts_in(tmp_path / "a.svg")
    assert run.code == 0 and json.loads(run.out)["kind"] == "verify"
    for title in ("DET", "Reliability", "Error against rejection", "Recall and accuracy"):
        assert texts.count(title) == 3
    assert {"Words: 1 wrong of 7", "equal error 16.7%", "needs both right and wrong items"} <= set(texts)


def test_the_det_curve_lies_on_the_true_one(tmp_path):
    rng = np.random.default_rng(0)
    wrong = rng.random(2000) < 0.2
    confidence = 1 / (1 + np.exp(-rng.normal(1 - 2 * wrong)))
    result = made_result("a " * 2000, {index: (float(value), None) for index, value in enumerate(confidence)})
    labelled = write_manifest(
        tmp_path / "l.jsonl", [{"id": "a", "text": result.text, "wrong": np.flatnonzero(wrong).tolist()}]
    )
    report = misheard.evaluate(labelled, [result], resamples=0)
    true = np.array(
        [[(confidence[~wrong] < t).mean(), (confidence[wrong] >= t).mean()] for t in [*confidence, 1]]
    )
    for point in np.transpose(det_points(report["words"])):
        assert np.abs(true - point).max(axis=1).min() < 0.003
    balanced = misheard.evaluate(labelled, [result], resamples=0, balanced=True)
    plot_report({"words": balanced["words"]}, tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_least_confident_result_is_drawn_with_its_phones(model, tmp_path):
    results = [
        misheard.verify(SPEECH / "go.opus", f"Please do not go into the {last}", model=model, level="phone")
        for last in ("garden.", "$kitchen$")
    ]
    assert list(with_plot(results, model, tmp_path / "a.svg", 0.5, pytest.fail)) == results
    texts = texts_in(tmp_path / "a.svg")
    assert (
        "[$kitchen$?]" in texts and texts.count("Z") == 2
    )  # a phone of the text, and a row of what was heard


def test_a_long_recording_is_drawn_around_its_worst_word(model, tmp_path):
    audio = write_wav(tmp_path / "long.wav", np.concatenate([silence(28), spoken("go")]))
    result = made_result(
        " ".join(f"w{n}" for n in range(99)), {90: (0.1, None)}, audio_filepath=str(audio), duration=30
    )
    list(with_plot([result], model, tmp_path / "a.svg", 0.5, pytest.fail))
    texts = texts_in(tmp_path / "a.svg")
    assert "[w90?]" in texts and "w70" in texts and "w20" not in texts


def test_a_plot_that_fails_leaves_the_results(model, tmp_path):
    results, warnings = [made_result("gone", audio_filepath="no-such.wav")], []
    assert list(with_plot(results, model, tmp_path / "a.svg", 0.5, warnings.append)) == results
    assert "a.svg was not drawn: no-such.wav: no such file" in warnings[0]


def test_a_bad_name_or_a_missing_extra_is_one_line(tmp_path, monkeypatch):
    with pytest.raises(misheard.UsageError, match=r"\.png, \.svg, \.pdf"):
        check_plot(tmp_path / "a.txt")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(misheard.UsageError, match="`plot` extra"):
        check_plot(tmp_path / "a.png")
