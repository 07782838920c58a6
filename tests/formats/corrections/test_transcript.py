import gzip
import json
import time
from dataclasses import replace

import docx
import pytest
from corpus_layouts import put
from reviewing import made_result
from transcript_files import ass, chat, eaf, subrip, tier, ttml

from misheard import read_transcript
from misheard.formats.corrections.text import Correction
from misheard.formats.corrections.transcript import write_corrected
from misheard.formats.hints import NO_HINTS, Hints
from misheard.formats.results.places import gap_place as gap
from misheard.formats.results.places import word_place as word
from misheard.formats.syntax.cells import mark
from misheard.formats.transcripts.docx import DOCX
from misheard.tasks.verify.cues import timed_segments
from misheard.text.tokens import tokenize

TEXTGRID = """File type = "ooTextFile"
Object class = "TextGrid"
0 9 <exists> 2
"IntervalTier" "yes" 0 9 2
0 4 ""
4 9 "yes {}"
"IntervalTier" "Bo" 0 9 2
0 4 "yes sir"
4 9 ""
"""
FILES = {
    "a.txt": ("no, no,\n\n  no {}\n", {word(3): "thank you."}, "thanks.", "thank you."),
    "turns.txt": ("Ann  0:03\nHi Ann\n\nBo  0:07\nAnn {}\nAnn  0:09\nBye\n", {word(3): "Bo"}, "Ann", "Bo"),
    "a.srt": (
        "1\n00:00:01,000 --> 00:00:02,000\n<i>Take 2</i>\n\n2\n00:00:02,000 --> 00:00:03,000\n{}\n",
        {word(2): "<i>3", word(3): "", gap(5): "now"},
        "<i>2 or</i>\n00",
        "<i>3</i>\n00 now",
    ),
    "a.vtt": (
        "WEBVTT\n\nNOTE Ann\n\nAnn\n00:01.000 --> 00:02.000 align:left\n<v Ann>{}</v>\n",
        {word(0): "Anne", word(1): "<i>Q&A</i>", word(2): "a<b"},
        "Ann <i>R&amp;D</i> x",
        "Anne <i>Q&amp;A</i> a&lt;b",
    ),
    "a.TextGrid": (TEXTGRID, {word(3): '"no"'}, "yes", '""no""'),
    "a.stm": (
        "other 1 so 0.0 1.0 so far\ntalk 1 so 0.0 1.0 <o,f0> {}\n",
        {gap(1): "very"},
        "so far",
        "so very far",
    ),
    "a.ctm": (
        "talk 1 0.10 0.20 so 0.9\n{}",
        {word(1): "", word(2): "a part"},
        "talk 1 0.30 0.20 so 0.8\ntalk 1 0.50 0.40 apart 0.7\n",
        "talk 1 0.500 0.200 a 0.7\ntalk 1 0.700 0.200 part 0.7\n",
    ),
    "labels.txt": ("0.5\t1.0\tgo home\n1.0\t2.0\t{}\n", {word(2): "stay"}, "go on", "stay on"),
    "a.csv": (
        "start,end,text,speaker\n1,2,Take 2,Ann\n2,4,{},Ann\n",
        {word(2): "test,", word(3): "3", word(4): '"Bo"'},
        "text 2 Ann",
        '"test, 3 ""Bo"""',
    ),
    "titled.csv": ('Talk, day one\nStart;Text\n1,5;"so; far"\n2,5;{}\n', {word(2): "no"}, "so far", "no far"),
    "a.tsv": ("start\tend\ttext\n0\t2000\tin {}\n", {word(1): "2010"}, "2000", "2010"),
    "named.txt": ("Ann Lee: Hi Ann\nBo Day: {}\n", {word(2): "Anne"}, "Ann Lee", "Anne Lee"),
    "a.md": ("# So\n\nIt is {}.\n", {word(3): "near"}, "**far**", "**near**"),
    "a.ass": (
        ass("0:00:01.00,0:00:02.00,Default,Ann,0,0,0,,{}").replace("Title", "Ann"),
        {word(0): "Anne,", word(1): "Thursday", word(2): "", gap(4): "then"},
        r"{\an8}Ann, Tues{\i1}day{\i0}\Nor now",
        r"{\an8}Anne, Thurs{\i1}day{\i0}\Nnow then",
    ),
    "a.ttml": (
        ttml('<p begin="1s" end="2s">{}</p>'),
        {word(0): "start", word(2): "Q&A", word(3): "", word(4): "Thursday"},
        'begin caf&#233; <span tts:color="red">red</span><br/>or Tues<span>day</span>',
        'start caf&#233; <span tts:color="red">Q&amp;A</span><br/>Thurs<span>day</span>',
    ),
    "a.cha": (
        chat("*CHI:\t{} \x150_900\x15\n%com:\tthe dog\n"),
        {word(1): "cat", word(3): "", gap(5): "very", word(5): "old."},
        "<the dog> [//] &-um the (.) doggie@c [: dog] cold .",
        "<the cat> [//] &-um (.) doggie@c [: dog] very old .",
    ),
    "a.eaf": (
        eaf(tier("Ann", (0, 1, "{}")), tier("notes", (0, 1, "so far"))),
        {word(1): "<near>", gap(3): "good"},
        "so far so",
        "so &lt;near&gt; so good",
    ),
    "whisper.txt": ("[00:00.000 --> 00:02.000]  Wait {}\n", {word(1): "10"}, "00", "10"),
}


def corrected(tmp_path, source, edits, hints=NO_HINTS, audio="talk.wav", words=None):
    transcript = read_transcript(source, tier=hints.tier, encoding=hints.encoding, recording=audio[:-4])
    result = made_result(transcript.text, words=words, transcript_filepath=str(source), audio_filepath=audio)
    (tmp_path / "out").mkdir()
    segments = timed_segments(transcript, tokenize(transcript.text, "zh" if words else "en"), result.words)
    return write_corrected(
        Correction(replace(result, segments=segments or None), edits), tmp_path / "out", hints
    )


@pytest.mark.parametrize("name", FILES)
def test_only_the_corrected_words_of_a_file_change(tmp_path, name):
    form, edits, old, new = FILES[name]
    source = put(tmp_path / name, form.format(old))
    assert not corrected(tmp_path, source, edits)
    assert (tmp_path / "out" / name).read_text() == form.format(new)
    assert source.read_text() == form.format(old)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1250"])
def test_the_encoding_and_line_endings_are_kept(tmp_path, encoding):
    source = put(tmp_path / "a.txt.gz", "a café\r\nor two\r\n".encode(encoding))
    corrected(tmp_path, source, {word(3): "thé"}, Hints(encoding="cp1250" if encoding == "cp1250" else None))
    assert gzip.decompress((tmp_path / "out/a.txt.gz").read_bytes()) == "a café\r\nor thé\r\n".encode(
        encoding
    )


@pytest.mark.parametrize(("new", "middle"), [("now", "talk 1 2 1 now\r\n"), ("", "")])
def test_mixed_line_endings_stay_with_their_lines(tmp_path, new, middle):
    form = "talk 1 1 1 café\n{}talk 1 3 1 or\rtalk 1 4 1 two\r\n"
    source = put(tmp_path / "a.ctm", form.format("talk 1 2 1 then\r\n").encode("cp1252"))
    assert not corrected(tmp_path, source, {word(1): new})
    assert (tmp_path / "out/a.ctm").read_bytes() == form.format(middle).encode("cp1252")


def test_a_correction_that_the_code_page_lacks_makes_the_copy_utf_8(tmp_path):
    corrected(tmp_path, put(tmp_path / "a.txt", "a café or two".encode("cp1252")), {word(3): "Łódź"})
    assert (tmp_path / "out/a.txt").read_text(encoding="utf-8-sig") == "a café or Łódź"


def test_han_characters_are_corrected_without_spaces(tmp_path):
    source = put(tmp_path / "a.txt", "你好，你们好。")
    corrected(tmp_path, source, {word(2): "他", gap(4): "都"}, words=["你", "好，", "你", "们", "好。"])
    assert (tmp_path / "out/a.txt").read_text(encoding="utf-8") == "你好，他们都好。"


def test_a_word_document_keeps_its_styles(tmp_path):
    document = docx.Document()
    paragraph = document.add_paragraph("On Tues")
    paragraph.add_run("day & after").bold = True
    document.add_paragraph("Tuesday")
    document.save(tmp_path / "a.docx")
    assert not corrected(tmp_path, tmp_path / "a.docx", {word(1): "Thursday", word(3): "later"})
    first, second = docx.Document(tmp_path / "out/a.docx").paragraphs
    assert [(run.text, run.bold) for run in first.runs] == [("On Thurs", None), ("day & later", True)]
    assert second.text == "Tuesday"


def test_a_long_paragraph_is_corrected_in_linear_time(tmp_path):
    def seconds(words):
        document = docx.Document()
        document.add_paragraph("so " * words).add_run("far").bold = True
        document.save(path := tmp_path / f"{words}.docx")
        cell = next(iter(DOCX.cells(DOCX.opened(path.read_bytes())[0])))
        marked = "".join(f"{mark(number)}so " for number in range(words)) + "far"
        began = time.process_time()
        assert cell.encode(marked).count("so ") == words
        return time.process_time() - began

    assert seconds(40_000) < 30 * min(seconds(4000), seconds(4000))


def test_every_copy_of_a_recognisers_text_is_corrected(tmp_path):
    def whisper(last):
        words = [
            {"word": f" {one}", "start": 0, "end": 1, "probability": 0.5} for one in ("Text", "to", last)
        ]
        text = f" Text to {last}"
        return json.dumps({"text": text, "segments": [{"start": 0, "end": 1, "text": text, "words": words}]})

    corrected(tmp_path, put(tmp_path / "a.json", whisper("Zoë.")), {word(2): "Chloé."})
    assert (tmp_path / "out/a.json").read_text() == whisper("Chloé.")


@pytest.mark.parametrize("folder", ["cloud-json", "whisper-json", "textgrid", "subtitles"])
def test_other_projects_files_read_back_corrected(shared, tmp_path, folder):
    for source in sorted((shared / "formats" / folder).glob("*.*")):
        if source.name == "invalid_timeframe.srt":
            continue
        words = read_transcript(source).text.split()
        edits = {word(0): "zebra", gap(len(words)): "okapi"} | ({word(2): ""} if len(words) > 3 else {})
        (own := tmp_path / source.stem).mkdir()
        problem = corrected(own, source, edits)
        assert problem is None
        plain = [one.strip(",.!?") for one in read_transcript(own / "out" / source.name).text.split()]
        expected = [
            "zebra",
            *(one.strip(",.!?") for n, one in enumerate(words) if n and word(n) not in edits),
        ]
        assert plain == [*expected, "okapi"], source.name


def test_each_copy_of_a_rolling_line_is_corrected(tmp_path):
    rolling = (
        "WEBVTT\n\n00:01.000 --> 00:02.000\nhello<00:01.500><c> word</c>\n\n"
        "00:02.000 --> 00:03.000\nhello word\nand<00:02.500><c> more</c>\n"
    )
    assert not corrected(tmp_path, put(tmp_path / "a.vtt", rolling), {word(1): "world"})
    assert (tmp_path / "out/a.vtt").read_text() == rolling.replace("word", "world")


def test_subtitles_that_changed_since_are_written_anew_and_it_says_so(tmp_path):
    source = put(tmp_path / "a.srt", subrip("other words"))
    result = made_result("hello word", transcript_filepath=str(source))
    (tmp_path / "out").mkdir()
    assert "written anew" in write_corrected(
        Correction(result, {word(1): "world"}), tmp_path / "out", NO_HINTS
    )
    assert read_transcript(tmp_path / "out/a.srt").text == "hello world"


def test_results_that_have_the_labels_in_their_text_are_still_corrected_in_place(tmp_path):
    text = "Ann Lee: hello word\nBo Day: bye\n"
    result = made_result(text, transcript_filepath=str(put(tmp_path / "a.txt", text)))
    (tmp_path / "out").mkdir()
    assert not write_corrected(Correction(result, {word(3): "world"}), tmp_path / "out", NO_HINTS)
    assert (tmp_path / "out/a.txt").read_text() == text.replace("word", "world")


@pytest.mark.parametrize(
    ("name", "text"), [("a.rtf", r"{\rtf1 hello word}"), ("a.html", "<p>hello word</p>")]
)
def test_a_document_that_cannot_be_corrected_gives_plain_text(tmp_path, name, text):
    assert "text is in a.txt" in corrected(tmp_path, put(tmp_path / name, text), {word(1): "world"})
    assert [(one.name, one.read_text()) for one in (tmp_path / "out").iterdir()] == [
        ("a.txt", "hello world\n")
    ]
