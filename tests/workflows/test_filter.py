from dataclasses import replace

import pytest
from corpus_layouts import LAYOUTS, kaldi, mfa, nemo

from misheard import Failure, InputError, Omission, Result, UsageError, Word
from misheard.formats.corpora.layout import check_destination
from misheard.formats.corpora.read import open_corpus, read_corpus
from misheard.formats.results.output import write_output
from misheard.workflows import filter as sieve


def results_for(items, confidences=(0.9, 0.1, 0.6)):
    return [
        Result(id=item.id, text=item.text, confidence=p, accepted=p >= 0.5, words=(), duration=1800)
        for item, p in zip(items, confidences, strict=True)
    ]


def snapshot(folder):
    return {path: (path.read_bytes(), path.stat().st_nlink) for path in folder.rglob("*") if path.is_file()}


def facts(item):
    return item.audio.resolve(), item.text, item.offset, item.duration, item.speaker, item.channel


def split(source, folder):
    corpus = open_corpus(source)
    sides = sieve.split(corpus.items, results_for(corpus.items), sieve.text_rule(None))
    sieve.write_sides(corpus, sides, folder)
    return corpus.items, sides


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_side_reads_back_in_its_layout_and_the_originals_are_untouched(tmp_path, layout):
    source = layout(tmp_path / "corpus")
    before = snapshot(tmp_path / "corpus")
    (a, b, c), sides = split(source, tmp_path / "out")
    assert (sides["kept"].seconds, sides["doubted"].seconds) == (3600, 1800)
    for name, expected in (("kept", [a, c]), ("doubted", [b])):
        assert list(map(facts, read_corpus(tmp_path / "out" / name))) == list(map(facts, expected))
    for path in (tmp_path / "out").rglob("*"):
        if path.is_file() and not path.is_symlink():
            path.write_text("corrected")
    assert snapshot(tmp_path / "corpus") == before


def test_other_fields_and_files_are_carried_over(tmp_path):
    split(nemo(tmp_path / "nemo"), tmp_path / "one")
    assert '"lang": "en"' in (tmp_path / "one/doubted/train.json").read_text()
    split(kaldi(tmp_path / "kaldi"), tmp_path / "two")
    assert (tmp_path / "two/kept/spk2utt").read_text() == "ann a c\n"
    assert (
        tmp_path / "two/doubted/wav.scp"
    ).read_text() == f"rb flac -c -d -s {tmp_path}/kaldi/audio/b.flac |\n"


def test_what_failed_or_was_not_checked_is_doubted(tmp_path):
    items = read_corpus(mfa(tmp_path))
    sides = sieve.split(items, [results_for(items)[0], Failure(id="c", error="bad")], sieve.text_rule(0.05))
    assert (sides["kept"].indices, sides["doubted"].indices, sides["doubted"].unchecked) == ([0], [1, 2], 2)


@pytest.mark.parametrize("change", [{"text": "another text"}, {"id": "z"}])
def test_results_of_another_corpus_are_refused(tmp_path, change):
    items = read_corpus(mfa(tmp_path))
    with pytest.raises(InputError):
        sieve.split(items, [replace(results_for(items)[0], **change)], sieve.text_rule(None))


def test_a_promise_is_kept_word_by_word():
    words = tuple(Word(word="a", start=0, end=1, confidence=p) for p in (0.9, None, 0.8))
    result = Result(text="", confidence=0.1, accepted=False, words=words)
    assert sieve.word_rule(0.8)(result) and not sieve.word_rule(0.85)(result)
    assert not sieve.word_rule(0.8)(
        replace(result, omissions=(Omission(before=0, start=0, end=1, probability=0.7),))
    )


@pytest.mark.parametrize("name", ["corpus", "corpus/new", "."])
def test_the_destination_is_new_and_outside_the_corpus(tmp_path, name):
    with pytest.raises(UsageError):
        check_destination(tmp_path / name, mfa(tmp_path / "corpus"))


def test_an_unclear_word_holds_its_utterance_back(cli, tmp_path):
    source = nemo(tmp_path / "corpus")
    results = results_for(read_corpus(source))
    unclear = (Word(word="a", start=0, end=1, confidence=0.99, unclear=True),)
    write_output(tmp_path / "r.jsonl", [*(replace(one, words=unclear) for one in results[:2]), results[2]])
    kept, doubted, held = cli("filter", tmp_path / "r.jsonl", source).out.splitlines()
    assert (kept.split()[:2], doubted.split()[:2]) == (["kept", "1"], ["doubted", "2"])
    assert held == "1 of the doubted would have been kept but for unclear words"
