import gzip
import json
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.errors import InputError
from misheard.formats.corpora import listing
from misheard.formats.corpora.read import read_corpus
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
        patch.setattr(listing, "_BLOCK_BYTES", 100)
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


def test_a_list_that_changes_under_a_run_stops_it(tmp_path):
    path = tmp_path / "list.jsonl"
    path.write_text(f"{ROW}\n" * 20, encoding="utf-8")
    items = iter(listing.list_corpus(path, NO_HINTS))
    next(items)
    path.write_text(f"{ROW}\n" * 21, encoding="utf-8")
    with pytest.raises(InputError, match="changed while"):
        list(items)


def test_an_open_list_does_not_hold_its_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "_BLOCK_BYTES", 1 << 14)
    path = tmp_path / "list.jsonl"
    path.write_text((json.dumps({"audio_filepath": "a.wav", "text": "word " * 100}) + "\n") * 10_000)
    tracemalloc.start()
    items = listing.list_corpus(path, NO_HINTS)
    next(iter(items))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(items) == 10_000 and peak < path.stat().st_size / 4
