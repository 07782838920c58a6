import json

import pytest
from corpus_layouts import LAYOUTS, kaldi, ljspeech, mfa, nemo, put
from reviewing import made_result, reviewed

from misheard import UsageError
from misheard.formats.corpora.read import read_corpus
from misheard.formats.hints import NO_HINTS
from misheard.formats.results.places import gap_place as gap
from misheard.formats.results.places import word_place as word
from misheard.review.export import export


def test_a_reviewed_transcript_is_corrected_in_place(tmp_path):
    source = put(tmp_path / "a.srt", "1\n00:00:01,000 --> 00:00:02,000\ngo on\n")
    result = made_result("go on", transcript_filepath=str(source))
    done = export(reviewed(tmp_path / "r.jsonl", [result], [{word(0): "come"}]), tmp_path / "out", NO_HINTS)
    assert (done.corrected, done.problems) == (1, [])
    assert (tmp_path / "out/a.srt").read_text() == source.read_text().replace("go", "come")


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
