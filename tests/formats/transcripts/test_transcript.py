import zipfile

import docx
import pytest
from docx.oxml import parse_xml
from praatio import textgrid
from transcript_files import texts, turns

from misheard import InputError, limits
from misheard.formats.transcripts.read import read_transcript

SUBRIP = """1
00:00:01,000 --> 00:00:02,500
HOST: <i>Hello</i> there,
it’s me.

2
00:00:03,000 --> 00:00:04,000
42

3
00:00:05,000 --> 00:00:06,000 X1:10 X2:20
[laughter] Bye.
"""
SAID = ["HOST: <i>Hello</i> there, it’s me.", "42", "[laughter] Bye."]


@pytest.mark.parametrize(
    "text",
    [
        "[music] hello",
        "{laughs} hello",
        "In room 101 2 people met",
        "Meet me at 10:30\nor at 11:00\nplease",
        "John (3:16) says so\nand\nMark (4:10) does not",
        "<unk> said --> that",
        "<unk> hello </s>",
        "<laugh>ha ha</laugh> that is <laugh>good</laugh>",
        '<foreign lang="es">hola</foreign> my friend',
        "He said: go home.\nShe said: no.\nHe said: yes.",
        "Step One: wash it.\nStep Two: dry it.",
        "CHAPTER ONE\n\nIt was dark.\n\nCHAPTER TWO\n\nIt was light.",
        "5 minutes later he came.\n10 minutes later he left.\n20 minutes later it rained.",
        "The scores were 3.5 4.5 and 6",
        "",
    ],
)
def test_plain_text_is_not_taken_for_another_format(read, text):
    transcript = read(text)
    assert (transcript.text, transcript.cues, transcript.confidences) == (text, (), None)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n\n", "\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace(",000", ".000").replace(",500", ".5"),
        lambda text: text.replace("1\n00", "00").replace("\n2\n00", "\n00").replace("\n3\n00", "\n00"),
        lambda text: "Episode one\n\n" + text.replace("\n", " \n"),
    ],
    ids=["clean", "windows", "no blank lines", "double spaced", "dots", "no counters", "title"],
)
def test_subrip_however_it_is_saved(read, saved):
    transcript = read(saved(SUBRIP))
    assert texts(transcript) == SAID and "there,\nit’s" in transcript.text
    assert [(cue.start, cue.end) for cue in transcript.cues] == [(1, 2.5), (3, 4), (5, 6)]


def test_a_broken_timing_is_not_read_as_words(read):
    with pytest.raises(InputError, match=r"a.dat:7: .* is not a cue's timing"):
        read(SUBRIP.replace("03,000 -->", "03,000 =>"))


def test_webvtt_keeps_voices_styles_and_places_and_drops_names_and_notes(read):
    transcript = read(
        "WEBVTT - a title\n\nNOTE not said\n\nintro\n00:01.000 --> 00:02.000 line:0\n"
        "<v Ann Lee>R&amp;D is <i>fun</i></v>\n<v Bo>No.\n\nNOTE\nnor this\n\n2\n1:00:03.000 --> 1:00:04.000\nNOTE it\n"
    )
    assert turns(transcript) == [("Ann Lee", "R&D is <i>fun</i>"), ("Bo", "No."), (None, "NOTE it")]
    assert (transcript.cues[0].settings, transcript.cues[2].start) == ("line:0", 3603)


def grid(path, form="long_textgrid", **tiers):
    made = textgrid.Textgrid(0, 10)
    for name, entries in tiers.items():
        made.addTier(textgrid.IntervalTier(name, entries, 0, 10))
    made.save(str(path), form, includeBlankSpaces=True)
    return path


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
def test_textgrid_tiers_are_speakers_in_time_order(tmp_path, form):
    ann, bo = [(0, 2, 'say "hi" ! item [2]: 5'), (6, 7, "bye")], [(3, 5, "hi\nthere")]
    path = grid(tmp_path / "a", form, Ann=ann, Bo=bo, phones=[(0, 1, "s")])
    assert turns(read_transcript(path)) == [("Ann", ann[0][2]), ("Bo", "hi there"), ("Ann", "bye")]
    assert read_transcript(path, tier="bo").text == read_transcript(path, tier="2").text == "hi\nthere"
    with pytest.raises(InputError, match="no interval tier 'Cy'; give --tier one of 'Ann', 'Bo', 'phones'"):
        read_transcript(path, tier="Cy")


def test_tiers_that_run_side_by_side_need_the_option(tmp_path):
    path = grid(tmp_path / "a", english=[(0, 2, "hello")], french=[(0, 2, "bonjour")])
    with pytest.raises(InputError, match="--tier one of 'english', 'french'"):
        read_transcript(path)


def test_speakers_may_talk_over_each_other(tmp_path):
    path = grid(tmp_path / "a", Ann=[(0, 3, "hello"), (5, 8, "bye")], Bo=[(1, 4, "hi"), (6, 9, "see you")])
    assert [speaker for speaker, _ in turns(read_transcript(path))] == ["Ann", "Bo", "Ann", "Bo"]


def test_an_aligners_textgrid_gives_its_words(tmp_path):
    tiers = {"A - words": [(0, 1, "go"), (1, 2, "sil"), (2, 3, "on")], "A - phones": [(0, 1, "G")]}
    assert turns(read_transcript(grid(tmp_path / "a", **tiers))) == [("A", "go"), ("A", "on")]


def test_a_textgrid_with_a_wrong_size_loses_nothing_silently(read, tmp_path):
    text = grid(tmp_path / "b", words=[(0, 1, "go"), (1, 10, "on")]).read_text()
    for size in (1, 3):
        with pytest.raises(InputError, match=r"should be here|stops before"):
            read(text.replace("intervals: size = 2", f"intervals: size = {size}"))


def test_stm_and_ctm_give_the_recording_and_channel_asked_for(read):
    stm = "one A Ann 0,0 1,5 <o> hi { um / uh }\none B Bo 1.0 2.0 yes\ntwo A Cy 0.0 1.0 other\n"
    assert turns(read(stm, recording="One")) == [("Ann", "hi um"), ("Bo", "yes")]
    assert turns(read(stm, recording="one", channel=2)) == [("Bo", "yes")]
    with pytest.raises(InputError, match="covers 2 recordings"):
        read(stm, recording="three")
    ctm = read("f 1 0.5 0.2 in 0.9\nf 1 0.7 0.4 1984 0,25\nf 1 3.0 0.2 go\n")
    assert (texts(ctm), ctm.confidences, ctm.format) == (["in 1984", "go"], (0.9, 0.25, None), "ctm")
    assert read("f 1 0.5 0.2 in -3.2\n").confidences is None


def test_a_word_document_reads_as_it_looks(tmp_path):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Confidential"
    paragraph = document.add_paragraph("ANN:\tIt’s wel")
    paragraph.add_run("come\nhere").bold = True
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    paragraph._p.append(parse_xml(f"<w:del {space}><w:r><w:delText> then</w:delText></w:r></w:del>"))
    paragraph._p.append(parse_xml(f"<w:ins {space}><w:r><w:t> now</w:t></w:r></w:ins>"))
    for cell, text in zip(document.add_table(1, 2).rows[0].cells, ("BO:", "A & B"), strict=True):
        cell.text = text
    document.save(str(tmp_path / "a"))
    assert turns(read_transcript(tmp_path / "a")) == [("ANN", "It’s welcome here now"), ("BO", "A & B")]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<!DOCTYPE d [<!ENTITY a "aaaa">]><d><t>&a;</t></d>', "never expanded"),
        ("<d><t>cut", "damaged"),
        (" " * (30 << 20), "limit of 200 times"),
    ],
    ids=["entities", "cut", "bomb"],
)
def test_a_bad_word_document_is_refused(tmp_path, body, message):
    with zipfile.ZipFile(tmp_path / "a.docx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", body)
    with pytest.raises(InputError, match=message):
        read_transcript(tmp_path / "a.docx")


@pytest.mark.parametrize(
    "text",
    ["Ann Lee  0:03\nHello.\n\nSpeaker 2  1:10\nHi.", "00:00:03 Ann Lee\nHello.\n00:01:10 Speaker 2\nHi."],
)
def test_headings_of_turns_are_speakers_and_times_not_words(read, text):
    transcript = read(text)
    assert turns(transcript) == [("Ann Lee", "Hello."), ("Speaker 2", "Hi.")]
    assert [cue.start for cue in transcript.cues] == [3, 70]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.4 ...", "is a PDF"),
        ('<?xml version="1.0"?><Trans/>'.encode("utf-16"), "XML of the kind <Trans>"),
        (b"<doc><s>hello</s></doc>", "XML of the kind <doc>"),
        (b"<speak>Hello <break/> there</speak>", "XML of the kind <speak>"),
        (b"{1}{25}Hello", "export it as SRT"),
        (b'["a b", "c d"]', "JSON or the like"),
        (b"[{'text': 'a b', 'start': 0}]", "JSON"),
        (b"- start: 0\n  text: hello\n", "is YAML"),
        (b"SPEAKER a 1 0.5 1 <NA> <NA> s\nSPEAKER a 1 2.5 1 <NA> <NA> t\n", "is RTTM"),
        (b"Ann,0.5,hello\nBo,2.5,bye\n", "a table without a header"),
        (b"RIFF\0\0\0\0WAVEfmt ", "is a recording"),
        (b"\1\0\0\2\3\0\0\0\0", "is not text"),
        (b"a " * (limits.MOST_TEXT_CHARACTERS // 2 + 1), "limit of 5,000,000 characters"),
        (b'{"a":' * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("text", "speakers", "starts"),
    [
        ("Ann (00:01): Hello there.\nBo [01:05]: Bye.", ["Ann", "Bo"], [1, 65]),
        ("00:00:01 Hello there.\n00:01:05 Bye.", [None, None], [1, 65]),
        ("0:01\nHello there.\n1:05\nBye.", [None, None], [1, 65]),
        ("[Ann Lee] 10:02:11\nHello there.\n\n[Bo] 10:02:15\nBye.", ["Ann Lee", "Bo"], [None, None]),
        (
            "00:00:01:10 - 00:00:03:05\nSpeaker 1\nHello there.\n\n00:01:05;10 - 00:01:06;05\nUnknown\nBye.",
            ["Speaker 1", "Unknown"],
            [1, 65],
        ),
        ("0:0:1.0 --> 0:0:3.25\nAnn\nHello there.\n0:1:5.0 --> 0:1:6.0\nAnn\nBye.", ["Ann", "Ann"], [1, 65]),
        ("0:00:01.000,0:00:03.000\nHello there.\n\n0:01:05.000,0:01:06.000\nBye.", [None, None], [1, 65]),
        ("0:01,000 —> 0:03,000\nHello there.\n\n2\n1:05,000 → 1:06,000\nBye.", [None, None], [1, 65]),
        ("A  0:01\nHello there.\nB  1:05\nBye.\n\nTranscribed by https://otter.ai\n", ["A", "B"], [1, 65]),
    ],
    ids=["Rev", "stamps", "YouTube", "Zoom", "Premiere", "Teams", "SBV", "autocorrected", "Otter"],
)
def test_what_meeting_and_editing_tools_export(read, text, speakers, starts):
    transcript = read(text)
    assert turns(transcript) == list(zip(speakers, ["Hello there.", "Bye."], strict=True))
    assert [cue.start for cue in transcript.cues] == starts


def test_a_short_turn_after_a_time_is_not_a_name(read):
    assert read("0:00:01 Hello\n0:00:05 how are you\n0:00:07 Fine\n0:00:09 good").text.split()[::4] == [
        "Hello",
        "Fine",
    ]


@pytest.mark.parametrize("name", ["a.json", "a.TextGrid"])
def test_an_export_that_failed_is_not_an_empty_text(read, name):
    with pytest.raises(InputError, match="is empty"):
        read("", name)
