import gzip
import json
import tracemalloc

import pytest
from corpus_layouts import put
from hypothesis import given
from hypothesis import strategies as st

from misheard.errors import InputError
from misheard.formats.corpora import blocks, listing
from misheard.formats.corpora.read import open_corpus, read_corpus
from misheard.formats.hints import NO_HINTS

ROW = '{"audio_filepath": "a.wav", "text": "één"}'
LINES = (
    ROW,
    '{"path": "b.wav", "id": "b", "offset": 2}',
    '{"text": "no audio"}',
    "{",
    '"a": 1',
    "[{}]",
    " ",
    "",
)


@pytest.fixture(autouse=True, scope="module")
def small_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_BLOCK_BYTES", 100)
        yield


@given(
    lines=st.lists(st.sampled_from(LINES), max_size=30),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_blocks_read_as_the_whole_file_does(tmp_path_factory, lines, ending, encoding, pack):
    path = tmp_path_factory.mktemp("list") / "list.jsonl"
    path.write_bytes(pack(ending.join([ROW, *lines]).encode(encoding)))
    items, whole = listing.list_corpus(path, NO_HINTS), read_corpus(path)
    assert (len(items), list(items), list(items)) == (len(whole), whole, whole)


CELLS = (
    "a.wav,één",
    'b.wav,"so, far"',
    'x/a.wav,"two\nlines"',
    'c.wav,"stray',
    "path,text",
    "Total,3",
    "d.wav,a,b",
    "",
)


@given(
    lines=st.lists(st.sampled_from(CELLS), min_size=1, max_size=40),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_a_long_table_is_read_and_split_as_a_short_one_is(tmp_path_factory, lines, ending, encoding, pack):
    path = tmp_path_factory.mktemp("list") / "list.csv"
    path.write_bytes(pack(ending.join(["path,text", "e.wav,a café", *lines]).encode(encoding)))

    def read_and_split():
        corpus, folder = open_corpus(path), tmp_path_factory.mktemp("part")
        corpus.write_part(range(0, len(corpus.stream), 2), folder)
        return len(corpus.stream), corpus.items, (folder / path.name).read_bytes()

    in_blocks = read_and_split()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_BLOCK_BYTES", 1 << 20)
        assert in_blocks == read_and_split()


def test_kaldis_files_need_not_be_sorted_alike_or_be_utf_8(tmp_path):
    names = [f"u{number}" for number in range(40)]
    put(tmp_path / "wav.scp", "".join(f"{name} {name}.wav\n" for name in names))
    text = "".join(f"{name} say {name}\n" for name in names[:0:-1]) + "u0 a café\nstray hi\n"
    put(tmp_path / "text", text.encode("cp1252"))
    first, *rest, stray = listing.list_corpus(tmp_path, NO_HINTS)
    assert [(one.id, one.text) for one in rest] == [(name, f"say {name}") for name in names[1:]]
    assert first.text == "a café" and "no line for 'stray'" in stray.error


def test_a_list_that_changes_under_a_run_stops_it(tmp_path):
    path = tmp_path / "list.jsonl"
    path.write_text(f"{ROW}\n" * 20, encoding="utf-8")
    items = iter(listing.list_corpus(path, NO_HINTS))
    next(items)
    path.write_text(f"{ROW}\n" * 21, encoding="utf-8")
    with pytest.raises(InputError, match="changed while"):
        list(items)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("list.jsonl", lambda number, text: json.dumps({"audio_filepath": "a.wav", "text": text})),
        ("validated.tsv", "{}.mp3\t{}".format),
        ("text", "{} {}".format),
    ],
    ids=["manifest", "table", "Kaldi"],
)
def test_an_open_list_does_not_hold_its_rows(tmp_path, monkeypatch, name, row):
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 1 << 14)
    path = put(tmp_path / name, "".join(row(number, "word " * 100) + "\n" for number in range(10_000)))
    put(tmp_path / "wav.scp", "0 a.wav\n")
    peaks = []
    # Imports, and the growth of Python's table of interned strings, each add to one opening. Held rows add to all.
    for _ in range(3):
        tracemalloc.start()
        items = listing.list_corpus(path, NO_HINTS)
        next(iter(items))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        if peaks[-1] < path.stat().st_size / 4:
            break
    assert len(items) == 10_000 and min(peaks) < path.stat().st_size / 4
