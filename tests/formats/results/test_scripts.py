"""Right-to-left and unspaced text, in what people see and in the files that they get back."""

import re
from dataclasses import replace

import pytest
from corpus_layouts import put
from reviewing import made_result

from misheard import read_transcript
from misheard.cli.terminal import show_verified
from misheard.formats.corrections.text import Correction
from misheard.formats.corrections.transcript import write_corrected
from misheard.formats.hints import NO_HINTS
from misheard.formats.results.output import write_output
from misheard.formats.results.places import gap_place, word_place
from misheard.tasks.verify.cues import timed_segments
from misheard.text.tokens import tokenize

ARABIC = "iPhone هو الهاتف الجديد"
UNSPACED = {"ja": ("今日は晴れ。", "明日も", "雨", "だ"), "th": ("วันนี้ ดีมาก", "ไปไหน", "มี", "ก็")}


def result_of(text, language, doubts=None, **fields):
    return made_result(text, doubts, [token.text for token in tokenize(text, language)], **fields)


def pages(result, tmp_path):
    write_output(tmp_path / "a.html", [result])
    return (tmp_path / "a.html").read_text(encoding="utf-8"), result._repr_html_()


def test_right_to_left_marks_are_isolated_and_english_has_no_such_characters(capsys, tmp_path):
    show_verified(result := result_of(ARABIC, "ar", {2: (0.1, "الهدف")}), 0.5)
    shown = capsys.readouterr().out
    assert "\u2067[الهاتف?]\u2069" in shown and "\u2067الهدف\u2069" in shown
    assert all('dir="rtl"' in page for page in pages(result, tmp_path))
    show_verified(made_result("so far", {1: (0.1, "near")}), 0.5)
    assert capsys.readouterr().out.isascii()


def test_unspaced_text_is_shown_with_only_its_own_spaces(capsys, tmp_path):
    show_verified(result := result_of("วันนี้ ดีมาก", "th", {1: (0.1, "มี")}), 0.5)
    assert "วัน[นี้?] ดีมาก" in capsys.readouterr().out
    report, card = (re.sub("<[^>]*>", "", page) for page in pages(result, tmp_path))
    assert "วันนี้ ดีมาก" in report and "วันนี้10%, heard มี ดีมาก" in card


def subtitled(tmp_path, language):
    cues = (
        f"{at + 1}\n00:00:0{3 * at},000 --> 00:00:0{3 * at + 3},000\n{text}\n"
        for at, text in enumerate(UNSPACED[language][:2])
    )
    transcript = read_transcript(source := put(tmp_path / "a.srt", "\n".join(cues)))
    result = result_of(transcript.text, language, transcript_filepath=str(source), audio_filepath="a.wav")
    return replace(
        result, segments=timed_segments(transcript, tokenize(transcript.text, language), result.words)
    )


@pytest.mark.parametrize("language", UNSPACED)
def test_subtitles_keep_their_cues_and_their_spacing(tmp_path, language):
    write_output(tmp_path / "out.vtt", [result := subtitled(tmp_path, language)])
    assert read_transcript(tmp_path / "out.vtt").text == result.text


@pytest.mark.parametrize("suffix", ["srt", "ctm", "TextGrid"])
@pytest.mark.parametrize("language", UNSPACED)
def test_corrections_are_made_in_place(tmp_path, language, suffix):
    result, (*_, replacement, insertion) = subtitled(tmp_path, language), UNSPACED[language]
    if suffix != "srt":
        write_output(source := tmp_path / f"a.{suffix}", [result])
        result = result_of(
            read_transcript(source).text, language, transcript_filepath=str(source), audio_filepath="a.wav"
        )
    words = [word.word for word in result.words]
    edits = {word_place(1): replacement, word_place(2): "", gap_place(len(words) - 1): insertion}
    (tmp_path / "out").mkdir()
    assert write_corrected(Correction(result, edits), tmp_path / "out", NO_HINTS) is None
    text = read_transcript(tmp_path / "out" / f"a.{suffix}").text
    assert "".join(text.split()) == "".join([words[0], replacement, *words[3:-1], insertion, words[-1]])
    assert suffix != "srt" or insertion + words[-1] in text
