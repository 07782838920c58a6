"""Lexicons, lattices, corpora and tables read back as they were written. See also test_writers.py."""

import csv
import json
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattice.small_lattices import all_paths, random_lattice, said

from misheard import InputError, Omission, Result, Word, read_transcript
from misheard.formats.corpora.read import open_corpus, read_corpus
from misheard.formats.lattices.files import Reading, read_lattices, write_lattices
from misheard.formats.lexicon import read_lexicon, write_lexicon
from misheard.formats.results.output import write_output

WORDS = st.text("abé好'\"#;,.=|\\(2)", min_size=1, max_size=5)
TEXTS = st.lists(WORDS, min_size=1, max_size=4).map(" ".join)
SOUNDS = st.lists(st.sampled_from(["AH0", "ɡ", "tʃ", "2", "1", "a:"]), min_size=1, max_size=3).map(tuple)


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@settings(max_examples=200)
@given(st.dictionaries(WORDS, st.lists(SOUNDS, min_size=1, max_size=2, unique=True), min_size=1, max_size=2))
def test_a_lexicon_reads_back_or_is_not_written(entries):
    with scratch() as folder:
        try:
            write_lexicon(folder / "a", entries)
        except InputError:
            assert not (folder / "a").exists()
            assert not all(
                word.isalpha() and all(s[0] != "1" for s in sounds) for word, sounds in entries.items()
            )
        else:
            assert read_lexicon(folder / "a") == entries


@pytest.mark.parametrize("format", ["slf", "kaldi"])
@given(st.integers(0, 10**9), st.lists(WORDS.filter(lambda word: not word.isdigit()), min_size=1, max_size=4))
def test_a_lattice_keeps_its_paths_and_their_scores(format, seed, words):
    before = random_lattice(seed, (*words, ""))
    before = replace(before, name="a", weights=replace(before.weights, acoustic=0.1))
    with scratch() as folder:
        path = folder / ("a.slf" if format == "slf" else "a.ark")
        write_lattices([before], path, format, Reading(), lambda path: None)
        (after,) = read_lattices([path], Reading())

    def paths(lattice):
        found = sorted((said(lattice, path), lattice.scores()[path].sum()) for path in all_paths(lattice))
        return [words for words, _ in found], [score for _, score in found]

    assert paths(after) == (paths(before)[0], pytest.approx(paths(before)[1], abs=1e-3))


def manifest(folder, rows):
    keys = ("audio_filepath", "text", "offset", "duration")
    return write(folder / "a.jsonl", (json.dumps(dict(zip(keys, row, strict=True))) for row in rows))


def table(delimiter):
    def layout(folder, rows):
        with (folder / "a.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows([("path", "text", "start", "duration"), *rows])
        return folder / "a.csv"

    return layout


def kaldi(folder, rows):
    write(folder / "text", (f"u{audio} {text}" for audio, text, _, _ in rows))
    write(
        folder / "segments",
        (f"u{audio} {audio} {start} {start + length}" for audio, _, start, length in rows),
    )
    return write(folder / "wav.scp", (f"{audio} sox {audio} -t wav - |" for audio, *_ in rows))


def lhotse(folder, rows):
    cuts = (
        {
            "recording": {"id": audio, "sources": [{"type": "file", "channels": [0], "source": audio}]},
            "supervisions": [{"id": audio, "text": text, "start": start, "duration": length}],
        }
        for audio, text, start, length in rows
    )
    return write(folder / "cuts.jsonl", map(json.dumps, cuts))


def write(path, lines):
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    return path


@pytest.mark.parametrize("layout", [manifest, table(","), table(";"), table("\t"), kaldi, lhotse])
@given(st.lists(st.tuples(TEXTS, st.integers(0, 9999), st.booleans()), min_size=1, max_size=4))
def test_any_part_of_a_corpus_reads_back(layout, drawn):
    rows = [(f"{n}.wav", text, eighths / 8, 1.5) for n, (text, eighths, _) in enumerate(drawn)]
    kept = [n for n, (_, _, keeps) in enumerate(drawn) if keeps] or [0]
    with scratch() as folder, scratch() as part:
        for audio, *_ in rows:
            (folder / audio).touch()
        path = layout(folder, rows)
        open_corpus(path).write_part(kept, part)
        found = [(u.audio.resolve(), u.text, u.offset, u.duration) for u in read_corpus(part / path.name)]
        assert found == [((folder / rows[n][0]).resolve(), *rows[n][1:]) for n in kept]


@pytest.mark.parametrize("name", ["a.csv", "a.tsv"])
@given(st.lists(st.one_of(WORDS, st.sampled_from(["=1", "-", "+a", "@", "a;=1"])), min_size=1, max_size=5))
def test_a_table_of_results_reads_back_as_a_transcript(name, tokens):
    words = tuple(
        Word(word=token, start=n + 0.125, end=n + 0.25, confidence=0.5) for n, token in enumerate(tokens)
    )
    gap = Omission(before=0, start=0, end=0.1, probability=0.9, heard="not")
    result = Result(text=" ".join(tokens), confidence=0.1, accepted=False, words=words, omissions=(gap,))
    with scratch() as folder:
        write_output(folder / name, [result])
        found = read_transcript(folder / name)
    assert found.text.split() == tokens and found.confidences is None
    assert [(cue.start, cue.end) for cue in found.cues] == [(word.start, word.end) for word in words]
