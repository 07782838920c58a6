"""What is made from results and decisions: reports, a notebook's view, and a calibration."""

import io
import re
from base64 import b64decode
from dataclasses import replace

import av
import numpy as np
import pytest
from recordings import write_recording
from reviewing import made_result, reviewed
from synthetic import SPEECH, STORY, silence, spoken, write_wav

import misheard
from misheard.audio.decode import load_audio
from misheard.audio.excerpts import Excerpts
from misheard.cli.terminal import show_verified
from misheard.formats.results import report
from misheard.formats.results.output import write_output
from misheard.records import Alternative


def test_a_report_leaves_out_what_is_decided_and_holds_the_right_audio(cli, tmp_path):
    write_wav(tmp_path / "a.wav", np.concatenate([silence(10), spoken("yes"), silence(10)]))
    result = made_result("la " * 60, {3: (0.1, "first"), 33: (0.2, "second")}, audio_filepath="a.wav")
    reviewed(tmp_path / "results.jsonl", [result], [{7: "la"}])
    assert cli("review", tmp_path / "results.jsonl", "-o", tmp_path / "report.html").code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<bdi>second</bdi>" in page and "<bdi>first</bdi>" not in page
    (clip,) = re.findall(r'base64,([^"]+)', page)
    with av.open(io.BytesIO(b64decode(clip))) as file:
        samples = np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
    assert 1.5 < np.abs(samples).argmax() / 16000 < 2.4 and 3 < len(samples) / 16000 < 4


def test_a_report_of_many_doubts_keeps_the_worst_and_names_failures(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_DOUBTS", 2)
    results = [made_result(f"w{n}", {0: (n / 10, None)}) for n in (3, 1, 4, 2, 9)]
    write_output(tmp_path / "r.html", [*results, misheard.Failure(id="x", error="x.wav: is <empty>")])
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.findall(r">(w\d)<", page) == ["w1", "w2"] and "the worst 2" in page
    assert "<dd>3.1</dd>" in page and "x.wav: is &lt;empty&gt;" in page


@pytest.mark.parametrize("kind", ["mp3", "flac"])
def test_a_late_excerpt_has_its_true_times(tmp_path, kind):
    path = write_recording(tmp_path / "long", kind, np.concatenate([silence(31), spoken("go")]))
    excerpt, whole = Excerpts().read(path, 31.5, 32.5), load_audio(path)[:]
    assert np.corrcoef(excerpt, whole[504_000:520_000])[0, 1] > 0.99


def test_a_result_displays_itself_in_a_notebook():
    omission = misheard.Omission(before=1, start=0, end=1, probability=0.9, heard="not")
    html = made_result("<b>do go Ned", {2: (0.02, "<ted>")}, omissions=(omission,))._repr_html_()
    assert "<b>do" not in html and "<ted>" not in html
    shown = " ".join(re.sub("<[^>]*>", " ", html).split())
    assert shown.endswith("&lt;b&gt;do + not 90% left out go Ned 2%, heard &lt;ted&gt;")


def test_calibrate_learns_from_decisions_and_leaves_confident_words_alone(cli, tmp_path):
    """The reviewer accepts every "road", which the model doubts, and corrects the other doubts."""
    text = STORY.replace("river", "road").replace("dog", "horse").replace("old", "young")
    fast = {"quality": "fast", "cache": tmp_path / "cache"}
    before = misheard.verify(SPEECH / "story.opus", text, model=misheard.Model(**fast))
    copies = [
        replace(before, id=str(n), audio_filepath=str(write_wav(tmp_path / f"{n}.wav", spoken("story"))))
        for n in range(20)
    ]
    review = reviewed(tmp_path / "results.jsonl", copies, [{3: "old", 15: "road,", 21: "dog"}] * 20)
    run = cli(
        "calibrate",
        review.journal,
        "-o",
        tmp_path / "own.json",
        "--quality",
        "fast",
        "--cache",
        fast["cache"],
    )
    (figures,) = run.records
    assert (run.code, figures["words"], figures["decided"], figures["planted"]) == (0, 300, 60, False)
    own = misheard.Model(calibration=tmp_path / "own.json", **fast)
    after = misheard.verify(SPEECH / "story.opus", text, model=own)
    assert after.words[7].confidence > 2 * before.words[7].confidence
    assert np.median([word.confidence for word in after.words]) > 0.95
    with pytest.raises(misheard.UsageError, match="cannot promise"):
        own.promise(0.2)


def test_likely_alternatives_stand_in_a_report_and_on_a_terminal(tmp_path, capsys):
    result = made_result("call Ned", {1: (0.1, "ted")})
    offers = (Alternative(text=text, probability=p) for text, p in {"ted": 0.6, "": 0.2, "red": 0.01}.items())
    result = replace(result, words=(result.words[0], replace(result.words[1], alternatives=tuple(offers))))
    write_output(tmp_path / "report.html", [result])
    show_verified(result, 0.5)
    for shown in ((tmp_path / "report.html").read_text(encoding="utf-8"), capsys.readouterr().out):
        assert "ted 60%, (nothing) 20%" in shown and "red 1%" not in shown
