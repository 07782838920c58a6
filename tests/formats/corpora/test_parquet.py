import pickle
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from corpus_layouts import put
from reviewing import made_result

from misheard import InputError, UsageError
from misheard.audio.decode import load_audio, utterance_audio
from misheard.audio.excerpts import as_wav
from misheard.formats.corpora.read import open_corpus, read_corpus
from misheard.formats.corrections.corpus import correct_corpus
from misheard.formats.corrections.text import Correction
from misheard.formats.hints import NO_HINTS, Hints
from misheard.formats.results.places import audio_of, word_place
from misheard.io import parquet
from misheard.io.urls import Url

FEATURES = {b"huggingface": b'{"info": {"features": {"audio": {"_type": "Audio"}}}}'}


def clip(number):
    """Its length tells which it is."""
    return as_wav(np.sin(np.arange(1000 + number, dtype=np.float32)))


def shard(path, rows, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.Table.from_pylist(rows).replace_schema_metadata(FEATURES), path, **options)
    return path


def row(number):
    audio = {"bytes": clip(number), "path": f"clips/c{number}.wav"}
    return {"audio": audio, "sentence": f"say {number}", "speaker_id": 7, "start": 50.0, "votes": [number]}


@pytest.fixture
def dataset(tmp_path):
    shard(tmp_path / "set/data/a.parquet", [row(number) for number in range(7)], row_group_size=3)
    shard(tmp_path / "set/data/b.parquet", [row(7), row(8)])
    put(tmp_path / "set/dataset_infos.json", '{"default": {"features": {"audio": {}}}}')
    return tmp_path / "set"


def test_each_row_has_its_own_audio_in_any_order(dataset, monkeypatch):
    monkeypatch.setattr(parquet, "_KEPT_BYTES", 3000)
    items = pickle.loads(pickle.dumps(read_corpus(dataset)))
    assert [(one.id, one.text, one.speaker) for one in items] == [
        (f"c{n}", f"say {n}", "7") for n in range(9)
    ]
    for number in (0, 1, 2, 3, 3, 6, 5, 8, 0, 7, 4):
        assert len(utterance_audio(items[number])) == 1000 + number


def test_a_result_leads_back_to_its_recording(dataset, monkeypatch):
    monkeypatch.chdir(dataset)
    name = str(read_corpus("data/b.parquet")[1].audio)
    assert Path(name) == Path("data/b.parquet/audio/1")
    assert len(load_audio(audio_of(made_result("say", audio_filepath=name)))) == 1008
    with pytest.raises(InputError, match="hold no recording"):
        load_audio("data/b.parquet/audio/2")


def test_a_file_at_a_url(dataset):
    item = open_corpus(Url.of((dataset / "data/b.parquet").as_uri())).items[1]
    assert len(utterance_audio(item)) == 1008


def test_a_part_keeps_its_columns_and_features_and_has_no_empty_file(dataset, tmp_path):
    open_corpus(dataset).write_part([1, 2, 6], tmp_path / "part")
    (written,) = (tmp_path / "part").rglob("*.*")
    assert written == tmp_path / "part/data/a.parquet"
    table = pq.read_table(written)
    assert (table.to_pylist(), table.schema.metadata) == ([row(1), row(2), row(6)], FEATURES)


def test_corrections_go_back_into_the_text_column(dataset, tmp_path):
    corrections = {8: Correction(made_result("say 8"), {word_place(0): "stay"})}
    assert correct_corpus(open_corpus(dataset), dataset, tmp_path / "out", corrections, NO_HINTS) == []
    assert pq.read_table(tmp_path / "out/data/b.parquet").to_pylist() == [
        row(7),
        row(8) | {"sentence": "stay 8"},
    ]
    assert len(read_corpus(tmp_path / "out")) == 9


@pytest.mark.parametrize(
    ("name", "audio"),
    [
        ("metadata.parquet", {"file_name": "a.wav"}),
        ("list.parquet", {"path": "a.wav"}),
        ("list.parquet", {"audio": {"bytes": None, "path": "a.wav"}}),
        ("list.parquet", {"path": "gone.wav", "sound": clip(5)}),
    ],
    ids=["metadata", "paths", "no bytes", "bare bytes"],
)
def test_other_ways_to_hold_audio_survive_a_split(tmp_path, name, audio):
    put(tmp_path / "set/a.wav", clip(5))
    open_corpus(shard(tmp_path / "set" / name, [audio | {"text": "hi"}])).write_part([0], tmp_path / "part")
    (item,) = read_corpus(tmp_path / "part")
    assert (item.text, len(utterance_audio(item))) == ("hi", 1005)


def test_the_audio_of_a_large_row_group_is_not_held(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_BATCH_BYTES", 1 << 18)
    rows = [{"audio": np.random.default_rng(number).bytes(100_000), "text": "hi"} for number in range(300)]
    path = shard(tmp_path / "a.parquet", rows, write_batch_size=4, use_dictionary=False)
    before, most = pa.total_allocated_bytes(), 0
    for item, written in zip(open_corpus(path).stream, rows, strict=True):
        assert parquet.opened_recording(item.audio).read() == written["audio"]
        most = max(most, pa.total_allocated_bytes() - before)
    assert most < path.stat().st_size / 3


@pytest.mark.parametrize(
    ("rows", "hints", "message"),
    [
        ([{"text": "hi"}], NO_HINTS, "give --audio-column one of 'text'"),
        ([{"one": b"a", "two": b"b"}], NO_HINTS, "give --audio-column one of 'one', 'two'"),
        ([row(0)], Hints(text_column="words"), "has no column 'words'"),
        ([{"audio": {"array": [0.5], "sampling_rate": 8000}}], NO_HINTS, "holds bare samples"),
        ([{"audio": bytes(30 << 20)}], NO_HINTS, "limit of 200 times"),
    ],
    ids=["no audio", "two", "no such text", "samples", "bomb"],
)
def test_what_is_unclear_is_named(tmp_path, rows, hints, message):
    with pytest.raises(InputError, match=message):
        read_corpus(shard(tmp_path / "a.parquet", rows, compression="zstd"), hints)


def test_a_cut_file_and_a_missing_extra_are_named(dataset, monkeypatch):
    path = dataset / "data/b.parquet"
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(InputError, match=r"b.parquet: is Parquet that is damaged"):
        read_corpus(dataset)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(UsageError, match=r"misheard\[parquet\]"):
        read_corpus(dataset)
