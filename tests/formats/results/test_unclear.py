"""The third verdict, and an omission's kind, wherever a result is shown."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pysubs2
import pytest
from praatio import textgrid
from reviewing import made_result, reviewed
from synthetic import silence, write_wav

from misheard import Omission, read_results, read_transcript
from misheard.cli.terminal import show_verified
from misheard.formats.corrections.text import Correction
from misheard.formats.corrections.transcript import write_corrected
from misheard.formats.hints import NO_HINTS
from misheard.formats.results import report
from misheard.formats.results.output import write_output
from misheard.formats.results.places import word_place
from misheard.records import Posteriorgram
from misheard.review.report import write_report

RESULT = made_result(
    "so R&D will call Ned now",
    {1: (0.7, None), 4: (0.1, "ted")},
    unclear={1, 2, 5},
    omissions=(
        Omission(before=0, start=0, end=0.2, probability=0.9, heard="um", kind="filler"),
        Omission(before=3, start=1.08, end=1.1, probability=0.9, heard="not", kind="content"),
    ),
)


@pytest.fixture
def write(tmp_path):
    def write(name, result=RESULT, **options):
        write_output(tmp_path / name, [result], **options)
        return tmp_path / name

    return write


def marks_in(page):
    return re.findall(r'class="unclear"[^>]*>([^<]*)<', page)


def test_the_stored_sample_opens_whole(write):
    sample = Path(__file__).parents[2] / "samples/results/unclear-1.jsonl"
    assert read_results(sample) == read_results(write("a.jsonl")) == [RESULT]
    assert RESULT.to_dict() == json.loads(sample.read_text(encoding="utf-8"))


def test_a_terminal_brackets_each_run_and_counts_the_words(capsys):
    show_verified(RESULT, 0.5)
    shown = capsys.readouterr().out
    assert "[+ um (filler)] so [~ R&D will] [+ not] call [Ned?] [~ now]" in shown
    assert "3 of 6 words could not be checked" in shown
    show_verified(RESULT, 0.8)
    shown = capsys.readouterr().out
    assert "so [R&D?] [~ will]" in shown and "2 of 6 words" in shown
    show_verified(made_result("all is well"), 0.5)
    assert "could not be checked" not in capsys.readouterr().out


def test_a_notebook():
    page = RESULT._repr_html_()
    assert marks_in(page) == ["~ R&amp;D will", "~ now"]
    assert page.index("left out (filler)") < page.index("R&amp;D") < page.index("+ not") < page.index("call")
    assert "content" not in page


@pytest.mark.parametrize("name", ["a.srt", "a.vtt"])
def test_subtitles_have_a_sign_that_needs_no_colour(write, name):
    (cue,) = pysubs2.load(str(write(name)))
    assert cue.plaintext.replace("&amp;", "&") == "[+ um (filler)] so ~R&D ~will [+ not] call Ned ~now"


@pytest.mark.parametrize("name", ["a.srt", "a.vtt", "a.txt", "a.csv"])
def test_reading_takes_the_marks_off_and_leaves_the_texts_own(write, name):
    result = made_result("~5 <i>men</i>, ~6 left", unclear={0, 1}, omissions=RESULT.omissions)
    assert read_transcript(write(name, result)).text.split() == result.text.split()


def test_subtitles_that_an_export_writes_anew_have_no_marks(tmp_path):
    result = replace(RESULT, transcript_filepath=str(tmp_path / "gone" / "a.srt"))
    assert "anew" in write_corrected(Correction(result, {word_place(4): "Ted"}), tmp_path, NO_HINTS)
    assert "\nso R&D will call Ted now\n" in (tmp_path / "a.srt").read_text()


def test_a_textgrid_and_labels(write):
    points = textgrid.openTextgrid(str(write("a.TextGrid")), False).getTier("doubts").entries
    assert [point.label for point in points] == [
        *("left out: um (filler)", "R&D: unclear", "will: unclear"),
        *("left out: not", "Ned: heard ted", "now: unclear"),
    ]
    labels = [line.split("\t")[2] for line in write("a.txt").read_text().splitlines()]
    assert labels[:3] == ["[+ um (filler)]", "so", "[~ R&D] 0.70 unclear"]


def test_a_table_has_its_new_columns_last(write):
    header, *rows = csv.reader(write("a.csv", threshold=0.8).read_text(encoding="utf-8-sig").splitlines())
    assert header[15:] == ["note", "unclear", "omission_kind"]
    assert [(row[5], row[9], *row[16:]) for row in rows[:4]] == [
        ("", "true", "", "filler"),
        ("so", "false", "false", ""),
        ("R&D", "true", "false", ""),
        ("will", "false", "true", ""),
    ]


def test_a_report_has_the_longest_unclear_passages_with_their_audio(write, tmp_path, monkeypatch):
    result = replace(RESULT, audio_filepath=str(write_wav(tmp_path / "a.wav", silence(3))))
    page = write("a.html", result).read_text(encoding="utf-8")
    assert marks_in(page) == ["~ R&amp;D will", "~ now"] and page.count("<audio") == 5
    assert "<dt>unclear words</dt><dd>3</dd>" in page and "Left out (filler)" in page
    monkeypatch.setattr(report, "MOST_UNCLEAR", 1)
    page = write("a.html", result).read_text(encoding="utf-8")
    assert marks_in(page) == ["~ R&amp;D will"] and "These are the longest 1" in page
    assert "unclear" not in write("a.html", made_result("all is well")).read_text(encoding="utf-8").lower()


def test_a_reviews_report_leaves_out_the_unclear_words_that_are_decided(tmp_path):
    review = reviewed(tmp_path / "r.jsonl", [RESULT, RESULT], [{word_place(1): "R&D", word_place(5): ""}])
    write_report(review, tmp_path / "a.html", 0.5)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert marks_in(page) == ["~ R&amp;D will", "~ will", "~ now"]


def test_a_plot_with_words_out_of_time_order(tmp_path, monkeypatch):
    from misheard.plots import posteriorgram

    heard = Posteriorgram(np.log(np.full((150, 2), 0.5, np.float32)), ("sil", "A"))
    monkeypatch.setattr(posteriorgram, "_heard", lambda *_: (heard, 0.0))
    result = made_result(
        "a b c d e f g", unclear={0}, order=[6, 5, 4, 3, 2, 1, 0], omissions=RESULT.omissions
    )
    posteriorgram.plot_result(result, None, tmp_path / "a.svg", 0.5)
    texts = re.findall(r"<text[^>]*>([^<]*)</text>", (tmp_path / "a.svg").read_text(encoding="utf-8"))
    assert {"~a", "unclear", "b", "[+ um (filler)]", "[+ not]"} <= set(texts)
