import gzip
import json
from dataclasses import replace

import docx
import pytest
from corpus_layouts import LAYOUTS, kaldi, ljspeech, mfa, nemo, put
from hypothesis import given
from hypothesis import strategies as st
from reviewing import made_result, reviewed

from misheard import Omission, UsageError, read_transcript
from misheard.formats.corpora.read import read_corpus
from misheard.formats.hints import NO_HINTS, Hints
from misheard.review.corrections import corrected_text, suggestion
from misheard.review.export.folder import export
from misheard.tasks.verify.cues import with_cues


def word(index):
    return 2 * index + 1


def gap(before):
    return 2 * before


def exported(tmp_path, source, decisions, hints=NO_HINTS, audio="talk.wav", words=None):
    transcript = read_transcript(source, tier=hints.tier, encoding=hints.encoding, recording=audio[:-4])
    result = made_result(transcript.text, words=words, transcript_filepath=str(source), audio_filepath=audio)
    review = reviewed(tmp_path / "results.jsonl", [with_cues(result, transcript)], [decisions])
    return export(review, tmp_path / "out", hints)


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
    "whisper.txt": ("[00:00.000 --> 00:02.000]  Wait {}\n", {word(1): "10"}, "00", "10"),
}


@pytest.mark.parametrize("name", FILES)
def test_only_the_corrected_words_of_a_file_change(tmp_path, name):
    form, decisions, old, new = FILES[name]
    source = put(tmp_path / name, form.format(old))
    assert not exported(tmp_path, source, decisions).problems
    assert (tmp_path / "out" / name).read_text() == form.format(new)
    assert source.read_text() == form.format(old)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1250"])
def test_the_encoding_and_line_endings_are_kept(tmp_path, encoding):
    source = put(tmp_path / "a.txt.gz", "a café\r\nor two\r\n".encode(encoding))
    exported(tmp_path, source, {word(3): "thé"}, Hints(encoding="cp1250" if encoding == "cp1250" else None))
    assert gzip.decompress((tmp_path / "out/a.txt.gz").read_bytes()) == "a café\r\nor thé\r\n".encode(
        encoding
    )


def test_a_correction_that_the_code_page_lacks_makes_the_copy_utf_8(tmp_path):
    exported(tmp_path, put(tmp_path / "a.txt", "a café or two".encode("cp1252")), {word(3): "Łódź"})
    assert (tmp_path / "out/a.txt").read_text(encoding="utf-8-sig") == "a café or Łódź"


def test_han_characters_are_corrected_without_spaces(tmp_path):
    source = put(tmp_path / "a.txt", "你好，你们好。")
    exported(tmp_path, source, {word(2): "他", gap(4): "都"}, words=["你", "好，", "你", "们", "好。"])
    assert (tmp_path / "out/a.txt").read_text(encoding="utf-8") == "你好，他们都好。"


def test_a_word_document_keeps_its_styles(tmp_path):
    document = docx.Document()
    paragraph = document.add_paragraph("On Tues")
    paragraph.add_run("day & after").bold = True
    document.add_paragraph("Tuesday")
    document.save(tmp_path / "a.docx")
    assert not exported(tmp_path, tmp_path / "a.docx", {word(1): "Thursday", word(3): "later"}).problems
    first, second = docx.Document(tmp_path / "out/a.docx").paragraphs
    assert [(run.text, run.bold) for run in first.runs] == [("On Thurs", None), ("day & later", True)]
    assert second.text == "Tuesday"


def test_every_copy_of_a_recognisers_text_is_corrected(tmp_path):
    def whisper(last):
        words = [
            {"word": f" {one}", "start": 0, "end": 1, "probability": 0.5} for one in ("Text", "to", last)
        ]
        text = f" Text to {last}"
        return json.dumps({"text": text, "segments": [{"start": 0, "end": 1, "text": text, "words": words}]})

    exported(tmp_path, put(tmp_path / "a.json", whisper("Zoë.")), {word(2): "Chloé."})
    assert (tmp_path / "out/a.json").read_text() == whisper("Chloé.")


@pytest.mark.parametrize("folder", ["cloud-json", "whisper-json", "textgrid", "subtitles"])
def test_other_projects_files_read_back_corrected(shared, tmp_path, folder):
    for source in sorted((shared / "formats" / folder).glob("*.*")):
        if source.name == "invalid_timeframe.srt":
            continue
        words = read_transcript(source).text.split()
        decisions = {word(0): "zebra", gap(len(words)): "okapi"} | ({word(2): ""} if len(words) > 3 else {})
        (own := tmp_path / source.stem).mkdir()
        done = exported(own, source, decisions)
        assert done.problems == [] or source.name == "youtube_dl.vtt"
        plain = [one.strip(",.!?") for one in read_transcript(own / "out" / source.name).text.split()]
        expected = [
            "zebra",
            *(one.strip(",.!?") for n, one in enumerate(words) if n and word(n) not in decisions),
        ]
        assert plain == [*expected, "okapi"], source.name


def test_rolling_captions_are_written_anew_and_it_says_so(tmp_path):
    source = put(
        tmp_path / "a.vtt",
        "WEBVTT\n\n00:01.000 --> 00:02.000\nhello<00:01.500><c> word</c>\n\n"
        "00:02.000 --> 00:03.000\nhello word\nand<00:02.500><c> more</c>\n",
    )
    assert "written anew" in exported(tmp_path, source, {word(1): "world"}).problems[0]
    assert read_transcript(tmp_path / "out/a.vtt").text == "hello world\nand more"


def test_a_transcript_that_has_changed_since_gives_plain_text(tmp_path):
    source = put(tmp_path / "a.lab", "edited since")
    review = reviewed(
        tmp_path / "r.jsonl", [made_result("go on", transcript_filepath=str(source))], [{1: "come"}]
    )
    done = export(review, None, NO_HINTS)
    assert "does not hold the text that was checked" in done.problems[0]
    assert [(path.name, path.read_text()) for path in done.folder.iterdir()] == [("a.txt", "come on\n")]
    assert export(review, None, NO_HINTS).folder == tmp_path / "r-corrected-2"


def corpus_review(path, source, decisions):
    items = read_corpus(source)
    results = [
        made_result(item.text, id=item.id, corpus=str(source), audio_filepath=str(item.audio))
        for item in items
    ]
    return items, reviewed(path, results, decisions)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_corpus_reads_back_in_its_layout_with_only_the_texts_changed(tmp_path, layout):
    source = layout(tmp_path / "corpus")
    before = contents(tmp_path / "corpus")
    decisions = [{word(1): "she"}, {word(0): "it’s"}, {gap(1): "a;b, c"}]
    items, review = corpus_review(tmp_path / "results.jsonl", source, decisions)
    done = export(review, tmp_path / "out", NO_HINTS)
    assert (done.corrected, done.problems) == (2, [])
    copies = read_corpus(tmp_path / "out")
    assert [copy.text for copy in copies] == ['"Stop, she said', items[1].text, 'say a;b, c "hi"']
    for copy, item in zip(copies, items, strict=True):
        assert (copy.id, copy.audio.resolve(), copy.offset) == (item.id, item.audio.resolve(), item.offset)
    assert contents(tmp_path / "corpus") == before


@pytest.mark.parametrize("name", ["list.jsonl", "list.csv"])
def test_equal_texts_other_columns_and_empty_texts_are_told_apart(tmp_path, name):
    def listed(*texts):
        rows = [
            {"audio_filepath": f"/{n}.wav", "reference": "yes", "text": text} for n, text in enumerate(texts)
        ]
        lines = (
            map(json.dumps, rows)
            if "json" in name
            else (",".join(row) for row in [rows[0], *map(dict.values, rows)])
        )
        return "\n".join(lines) + "\n"

    source = put(tmp_path / name, listed("yes", "yes", ""))
    _, review = corpus_review(tmp_path / "results.jsonl", source, [{}, {1: "no"}, {0: "well"}])
    assert not export(review, tmp_path / "out", NO_HINTS).problems
    assert (tmp_path / "out" / name).read_text() == listed("yes", "no", "well")


def test_no_correction_is_lost_when_the_corpus_has_changed_or_gone(tmp_path):
    source = kaldi(tmp_path / "corpus")
    _, review = corpus_review(tmp_path / "results.jsonl", source, [{word(1): "she"}, {}, {word(0): "shout"}])
    put(source / "text", (source / "text").read_text().replace("said", "says"))
    assert "'a'" in export(review, tmp_path / "one", NO_HINTS).problems[0]
    assert 'c shout "hi"' in (tmp_path / "one/text").read_text()
    assert [item.text for item in read_corpus(tmp_path / "one/not-placed.jsonl")] == ['"Stop, she said']
    source.rename(tmp_path / "moved")
    assert "corrected.jsonl" in export(review, tmp_path / "two", NO_HINTS).problems[0]
    assert [item.text[:6] for item in read_corpus(tmp_path / "two/corrected.jsonl")] == [
        '"Stop,',
        "it’s a",
        "shout ",
    ]


def test_a_text_that_its_table_cannot_hold_does_not_stop_the_others(tmp_path):
    _, review = corpus_review(
        tmp_path / "results.jsonl", ljspeech(tmp_path / "lj"), [{3: "she"}, {}, {1: "a|b"}]
    )
    assert "1 of the corrected texts, such as 'c'" in export(review, tmp_path / "out", NO_HINTS).problems[0]
    assert [item.text for item in read_corpus(tmp_path / "out")][::2] == ['"Stop, she said', 'say "hi"']


def test_an_export_never_goes_over_or_among_the_originals(tmp_path):
    source = mfa(tmp_path / "corpus")
    _, review = corpus_review(source / "results.jsonl", source, [{1: "Go,"}])
    for folder in (source, source / "new"):
        with pytest.raises(UsageError):
            export(review, folder, NO_HINTS)
    assert export(review, None, NO_HINTS).folder == tmp_path / "results-corrected"


def test_the_command_exports_without_a_page(cli, tmp_path):
    corpus_review(tmp_path / "results.jsonl", nemo(tmp_path / "corpus"), [{word(1): "she"}])
    run = cli("review", "results.jsonl", "-o", "out", cwd=tmp_path)
    assert (run.code, run.out) == (0, "1 corrected, in out\n")
    assert '"text": "\\"Stop, she said", "lang": "en"' in (tmp_path / "out/train.json").read_text()
    run = cli("review", "results.jsonl", "-o", "fixed.srt", cwd=tmp_path)
    assert run.code == 2 and "a new folder" in run.err


@pytest.mark.parametrize(
    ("text", "index", "expected"),
    [
        ("go home now.", 2, "go home."),
        ("Yes. No. Go", 1, "Yes. Go"),
        ('say "well hello"', 1, 'say "hello"'),
        ("one\ntwo\nthree", 1, "one\nthree"),
        ("well, go", 0, "go"),
    ],
)
def test_a_deleted_word_leaves_the_punctuation_sound(text, index, expected):
    assert corrected_text(made_result(text), {word(index): ""}) == expected


@pytest.mark.parametrize(
    ("text", "heard", "expected"),
    [
        ("on Tuesday,", "thursday", "Thursday,"),
        ("go <i>home</i>", "on", "<i>on</i>"),
        ("so I", "eye", "eye"),
        ("A BAT", "cat", "CAT"),
    ],
)
def test_what_was_heard_is_dressed_like_the_text(text, heard, expected):
    assert suggestion(made_result(text, {1: (0.1, heard)}), word(1)) == expected


def test_an_omission_joins_the_nearer_line():
    result = made_result("one\ntwo")
    for start, expected in ((0.48, "one and\ntwo"), (0.495, "one\nand two")):
        omission = Omission(before=1, start=start, end=start + 0.005, probability=0.9)
        assert corrected_text(replace(result, omissions=(omission,)), {gap(1): "and"}) == expected


@given(st.data(), st.lists(st.sampled_from(["a", "ab", "b"]), min_size=1, max_size=6))
def test_the_corrected_text_has_each_places_words_in_order(data, words):
    decisions = data.draw(st.dictionaries(st.integers(0, 2 * len(words)), st.sampled_from(["", "a", "c d"])))
    spaces = data.draw(st.lists(st.sampled_from([" ", "\n", "  "]), min_size=len(words), max_size=len(words)))
    result = made_result("".join(map(str.__add__, words, spaces)))
    slots = [
        decisions.get(place, words[place // 2] if place % 2 else "") for place in range(2 * len(words) + 1)
    ]
    assert corrected_text(result, decisions).split() == " ".join(slots).split()
