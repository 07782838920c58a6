"""Each format is opened with its own tool's reader, and with ours where we have one."""

import csv
import tempfile
from dataclasses import replace
from pathlib import Path

import pysubs2
import pytest
import webvtt
from hypothesis import given
from hypothesis import strategies as st
from praatio import textgrid

from misheard import Failure, InputError, Omission, Phone, Result, Word, read_results
from misheard.formats.results.output import write_output
from misheard.formats.transcripts.read import read_transcript
from misheard.records import Cue

PHONES = (
    Phone(phone="D", start=1, end=1.1, confidence=0.9),
    Phone(phone="UW", start=1.1, end=1.3, confidence=0.8),
)
RESULT = Result(
    id="one",
    audio_filepath="clips/a.wav",
    text='[music] <i>Do</i> go,\n"Ned". Now',
    confidence=0.01,
    accepted=False,
    words=(
        Word(word="[music]", start=None, end=None, confidence=None),
        Word(word="<i>Do</i>", start=1, end=1.3, confidence=0.99, phones=PHONES),
        Word(word="go,", start=1.6, end=1.9, confidence=0.98),
        Word(word='"Ned".', start=2, end=2.5, confidence=0.02, heard="ted"),
        Word(word="Now", start=None, end=None, confidence=0.001),
    ),
    omissions=(Omission(before=2, start=1.3, end=1.6, probability=0.97, heard="not"),),
    duration=4,
    segments=(Cue(first=0, stop=5, start=1.75, end=3.5, speaker="Ann", late=0.75, settings="line:0"),),
)
FAILURE = Failure(id="two", error="b.wav: no such file")


@pytest.fixture
def write(tmp_path):
    def write(name, results=(RESULT, FAILURE), **options):
        write_output(tmp_path / name, results, **options)
        return tmp_path / name

    return write


def test_the_stored_sample_opens_and_is_what_is_written_today(write):
    sample = Path(__file__).parents[2] / "samples/results/segments-1.jsonl"
    assert read_results(sample) == read_results(write("a.jsonl")) == [RESULT, FAILURE]


def test_an_edited_results_file_is_refused(write):
    path = write("a.jsonl")
    path.write_text(path.read_text().replace("0.98", '"high"'))
    with pytest.raises(InputError, match=r"a.jsonl:1: is not a result"):
        read_results(path)


def test_subrip_in_pysubs2(write):
    (cue,) = pysubs2.load(str(write("a.srt")))
    assert (cue.start, cue.end) == (1750, 3500)
    assert cue.plaintext == '[Ann] [music] Do [+ not] go,\n"Ned". Now'
    assert cue.text.count(r"{\u1}") == 2 and r"{\i1}Do" in cue.text


def test_webvtt_in_webvtt_py(write):
    (cue,) = webvtt.read(str(write("a.vtt", threshold=0.01)))
    assert (cue.start, cue.end, cue.voice) == ("00:00:01.750", "00:00:03.500", "Ann")
    assert cue.text == '[music] Do go,\n"Ned". Now' and cue.raw_text.endswith(" <c.doubt><u>Now</u></c>")


def test_plain_text_is_cut_into_subtitles_and_a_missing_one_gets_its_own(write):
    words = [
        Word(word="word" + "." * (n == 29), start=n / 4, end=n / 4 + 0.2, confidence=1) for n in range(32)
    ]
    gap = Omission(before=32, start=9, end=12, probability=0.9, heard="and more")
    text = " ".join(word.word for word in words)
    result = replace(RESULT, text=text, words=tuple(words), omissions=(gap,), segments=None)
    *cues, missing = pysubs2.load(str(write("a.srt", [result])))
    assert (
        " ".join(cue.plaintext for cue in cues).split() == text.split() and cues[-1].plaintext == "word word"
    )
    assert all(len(line) <= 42 for cue in cues for line in cue.plaintext.split("\n"))
    assert (missing.start, missing.end, missing.plaintext) == (9000, 12000, "[+ and more]")


def test_textgrid_in_praatio(write):
    grid = textgrid.openTextgrid(str(write("a.TextGrid")), False, reportingMode="error")
    tiers = {tier.name: [tuple(entry) for entry in tier.entries] for tier in grid.tiers}
    assert grid.maxTimestamp == 4
    assert tiers["words"] == [(1, 1.3, "<i>Do</i>"), (1.6, 1.9, "go,"), (2, 2.5, '"Ned".')]
    assert tiers["phones"] == [(1, 1.1, "D"), (1.1, 1.3, "UW")]
    assert [label for *_, label in tiers["confidence"]] == ["0.990", "0.980", "0.020"]
    assert tiers["speaker"] == [(1, 2.5, "Ann")]
    # praatio leaves the quotes in a point's mark doubled.
    marks = [label.replace('""', '"') for _, label in tiers["doubts"]]
    assert marks == ["left out: not", '"Ned".: heard ted', "Now: not said"]


def test_the_sides_of_a_call_get_their_own_tiers(write):
    sides = [replace(RESULT, channel=n, speaker=name, segments=None) for n, name in ((1, "Ann"), (2, "Bo"))]
    grid = textgrid.openTextgrid(str(write("a.TextGrid", sides)), False)
    assert len(grid.getTier("1 Ann - words").entries) == len(grid.getTier("2 Bo - words").entries) == 3


def test_supervisions_in_lhotse(write):
    lhotse = pytest.importorskip("lhotse", reason="Lhotse needs PyTorch, so no extra installs it")
    (found,) = lhotse.load_manifest(write("a.jsonl.gz"))
    assert (found.id, found.recording_id, found.start, found.end, found.text) == (
        "one",
        "a",
        0,
        4,
        RESULT.text,
    )
    assert found.alignment["word"][1] == ("go,", 1.6, 0.3, 0.98) and found.alignment["phone"][0].symbol == "D"
    assert found.confidence == 0.01


def test_audacity_labels(write):
    assert write("a.txt").read_text().splitlines() == [
        "1.000000\t1.300000\t<i>Do</i>",
        "1.300000\t1.600000\t[+ not]",
        "1.600000\t1.900000\tgo,",
        '2.000000\t2.500000\t["Ned".?] 0.02 heard ted',
        "2.500000\t2.500000\t[Now?] 0.00 not said",
    ]


def test_ctm(write):
    lines = write("a.ctm").read_text().splitlines()
    assert lines[0] == ";; two failed: b.wav: no such file"
    assert lines[2:] == [
        "a 1 1.600 0.300 go, 0.980000",
        'a 1 2.000 0.500 "Ned". 0.020000',
        "a 1 2.500 0.000 Now 0.001000",
    ]


def rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


@pytest.mark.parametrize(("name", "delimiter"), [("a.csv", ","), ("a.tsv", "\t")])
def test_tables(write, name, delimiter):
    found = rows(write(name), delimiter)
    assert [row["kind"] for row in found] == ["word", "word", "omission", "word", "word", "word", "error"]
    wanted = {"word": '"Ned".', "confidence": "0.02", "doubted": "true", "heard": "ted", "speaker": "Ann"}
    assert found[4].items() >= wanted.items() and found[-1]["note"] == FAILURE.error


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "＝1"])
def test_no_cell_is_a_formula(write, text):
    word = Word(word=text, start=0, end=1, confidence=0.1, heard=text)
    result = replace(
        RESULT, id=text, audio_filepath=text, words=(word,), omissions=(), segments=None, speaker=text
    )
    first, second = rows(write("a.csv", [result, Failure(id=text, error="a;=1")]))
    assert all(first[key].startswith("'") for key in ("id", "audio_filepath", "speaker", "word", "heard"))
    assert second["id"].startswith("'") and second["note"] == "a;'=1"


def test_several_recordings_get_a_folder_whose_names_stay_inside_it(write, tmp_path):
    others = [replace(RESULT, audio_filepath="other/a.wav"), replace(RESULT, recording="../../x")]
    folder = write("out.srt", [RESULT, *others])
    assert sorted(path.name for path in tmp_path.rglob("*")) == [
        "_._.._x.srt",
        "clips-a.srt",
        "other-a.srt",
        "out.srt",
    ]
    assert len(pysubs2.load(str(folder / "clips-a.srt"))) == 1


AWKWARD = [
    "-->",
    "<b",
    "a>b",
    "&amp;",
    '"',
    '""',
    "!",
    ";;",
    "a;b",
    "42",
    "NOTE",
    "xmin",
    "[1]",
    "é",
    "好",
    "<unk>",
    "\\",
]
TOKENS = st.one_of(st.sampled_from(AWKWARD), st.text("abcé'.,?&\"!;=-", min_size=1, max_size=6))


@st.composite
def results(draw):
    words, cues, omissions = [], [], []
    for tokens in draw(st.lists(st.lists(TOKENS, min_size=1, max_size=4), min_size=1, max_size=4)):
        first, speaker = len(words), draw(st.sampled_from([None, "Ann", "B <&> o"]))
        for token in tokens:
            at = 1800 * len(words) + 0.125
            words.append(Word(word=token, start=at, end=at + 0.5, confidence=draw(st.integers(0, 100)) / 100))
        cues.append(
            Cue(first=first, stop=len(words), start=words[first].start, end=words[-1].end, speaker=speaker)
        )
        if draw(st.booleans()):
            omissions.append(Omission(before=first, start=0, end=0.1, probability=0.9, heard=draw(TOKENS)))
    text = "\n".join(" ".join(word.word for word in words[cue.first : cue.stop]) for cue in cues)
    return replace(RESULT, text=text, words=tuple(words), segments=tuple(cues), omissions=tuple(omissions))


def round_trip(result, name, read=read_transcript):
    with tempfile.TemporaryDirectory() as folder:
        write_output(Path(folder, name), [result])
        return read(Path(folder, name))


@given(results())
def test_json_lines_read_back(result):
    assert round_trip(result, "a.jsonl", read_results) == [result]


@given(results())
def test_webvtt_reads_back(result):
    found = round_trip(result, "a.vtt")
    assert (found.text, found.cues) == (result.text, result.segments)


@given(results())
def test_subrip_reads_back(result):
    result = replace(result, segments=tuple(replace(cue, speaker=None) for cue in result.segments))
    found = round_trip(result, "a.srt")
    assert (found.text.replace("\u2060", ""), found.cues) == (result.text, result.segments)


@given(results())
def test_textgrid_reads_back(result):
    found = round_trip(result, "a.TextGrid")
    assert found.text.split() == result.text.split()
    assert [(cue.start, cue.end) for cue in found.cues] == [(word.start, word.end) for word in result.words]


@given(results())
def test_audacity_labels_read_back(result):
    found = round_trip(result, "a.txt")
    assert found.text.split() == result.text.split()
    assert [(cue.start, cue.end) for cue in found.cues] == [(word.start, word.end) for word in result.words]


@given(results())
def test_ctm_reads_back(result):
    found = round_trip(result, "a.ctm")
    assert found.text.split() == result.text.split()
    assert found.confidences == tuple(word.confidence for word in result.words)
