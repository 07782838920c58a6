import pytest
from synthetic import write_manifest

from misheard import InputError
from misheard.cli.verify_inputs import with_texts
from misheard.formats.corpora.read import read_corpus
from misheard.formats.hints import NO_HINTS


def read(tmp_path, **row):
    return read_corpus(write_manifest(tmp_path / "list.jsonl", [{"audio_filepath": "a.wav"} | row]))[0]


@pytest.mark.parametrize(
    "row",
    [
        {"texts": ["yes", "no"], "authors": ["Ann", 7]},
        {"texts": ["yes", None, "no"], "worker_ids": ["Ann", "Bo", 7.0]},
        {"texts": {"Ann": "yes", "7": "no"}},
        {"texts": [{"text": "yes", "author": "Ann"}, {"transcript": "no", "worker_id": 7}]},
        {"texts": '["yes", "no"]', "authors": '["Ann", "7"]'},
        {"text": "yes", "texts": ["no", "yes"], "authors": [7, "Ann"]},
        {"text": "yes", "author": "Ann", "texts": ["no"], "authors": [7]},
    ],
)
def test_texts_and_their_authors_in_each_usual_shape(tmp_path, row):
    texts = read(tmp_path, **row).texts
    assert ([one.text for one in texts.transcripts], texts.authors) == (["yes", "no"], ("Ann", "7"))


def test_a_table_names_authors_too(tmp_path):
    (tmp_path / "list.csv").write_text("audio,text,Worker ID\na.wav,yes,Ann\n")
    assert read_corpus(tmp_path / "list.csv")[0].texts.authors == ("Ann",)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"texts": "no"}, "is not a list"),
        ({"texts": ["yes", 5]}, "is not a string"),
        ({"texts": ["yes", "no"], "authors": ["Ann"]}, "one name for each"),
    ],
)
def test_bad_texts_do_not_spoil_the_row_for_other_commands(tmp_path, row, cause):
    item = read(tmp_path, text="yes", **row)
    assert item.text == "yes" and cause in item.texts.fault


def test_verify_points_to_fix_and_stored_runs_know_the_rows_as_before(tmp_path):
    def listed(*rows):
        rows = [{"audio_filepath": "a.wav"} | row for row in rows]
        return list(with_texts(write_manifest(tmp_path / "list.jsonl", rows), NO_HINTS))

    several = {"texts": ["yes", "no"]}
    items = listed({"text": "yes"} | several, several)
    assert "misheard fix" in items[1].error and ascii(items) == ascii(listed({"text": "yes"}, {}))
    with pytest.raises(InputError, match="misheard fix"):
        listed(several, several)
