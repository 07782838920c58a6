"""Corpora that have been moved, exported or laid out in a way of their own."""

import unicodedata

import pytest
from corpus_layouts import put

from misheard import InputError
from misheard.formats.corpora.read import open_corpus, read_corpus


def made(folder, files):
    for name, text in files.items():
        put(folder / name, text)
    return folder


@pytest.mark.parametrize(
    "text",
    [
        "file,start_ms,end_ms,text\na.wav,1200500,1202000,hi",
        "File;Start (s);Stop;Text\na.wav;1.200,5;1 202;hi",
        'file,offset,end,text\na.wav,"1,200.5",20:02,hi',
        "ID,duration,wav,start,stop,wrd\nx,1.5,a.wav,19208000,19232000,hi",
        '{"audio": "a.wav", "begin_time": 1200.5, "end_time": 1202, "txt": "hi"}',
    ],
)
def test_a_part_of_a_file_under_any_heading_and_unit(tmp_path, text):
    (item,) = read_corpus(put(tmp_path / "list", text))
    assert (item.offset, item.duration, item.text) == (1200.5, 1.5, "hi")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,start,end,text\na.wav,,5,hi", '"start" is empty'),
        ("wav,duration,start,stop,wrd\na.wav,9.1,48000,96000,hi", "give them in seconds"),
    ],
)
def test_an_unclear_part_is_a_failure(tmp_path, text, message):
    assert message in read_corpus(put(tmp_path / "list", text))[0].error


@pytest.mark.parametrize(
    ("audio", "files"),
    [
        ("wav48/p1/p1_1_mic1.flac", {"txt/p1/p1_1.txt": "hi, you"}),
        ("dr1/SA1.WAV", {"dr1/SA1.TXT": "0 46797 hi, you"}),
        ("audio/1/2/1_2_0.flac", {"transcripts.txt": "1_2_0\thi, you", "segments.txt": "1_2_0\tx\t0\t1"}),
        ("wav/train/S2/B1.wav", {"transcript/aishell_transcript_v0.8.txt": "B1 hi, you"}),
        ("a.wav", {"a.lab": "hi, you", "metadata.csv": "speaker,age\nann,30"}),
        ("a.wav", {"a.lab": "hi, you", "metadata.csv": "file,age\na.wav,30"}),
        ("a.mp3", {"Liste.csv": "Datei;Text\na.mp3;hi, you".encode("utf-16")}),
        ("clips/a.mp3", {"dev.tsv": "path\tsentence\na.mp3\thi, you", "clip_durations.tsv": "clip\na.mp3"}),
        ("Aufnahmen/a.wav", {"list.csv": "path;text\na.wav;hi, you"}),
        ("wavs/a.wav", {"list.json": '{"audio_filepath": "/gone/data/wavs/a.wav", "text": "hi, you"}'}),
        (unicodedata.normalize("NFD", "café.wav"), {"café.txt": "hi, you"}),
        (unicodedata.normalize("NFD", "café.wav"), {"list.csv": "path;text\ncafé.wav;hi, you"}),
    ],
)
def test_a_folder_finds_its_audio_and_text_and_so_does_its_filtered_copy(tmp_path, audio, files):
    corpus = open_corpus(made(tmp_path / "in", files | {audio: ""}))
    (tmp_path / "out").mkdir()
    corpus.write_part([0], tmp_path / "out")
    for (item,) in (corpus.items, read_corpus(tmp_path / "out")):
        assert item.audio.samefile(tmp_path / "in" / audio) and item.text == "hi, you"


def test_a_list_with_a_space_after_each_file(tmp_path):
    items = read_corpus(put(tmp_path / "list.txt", "a.wav hi, you\nb.wav  good night\n"))
    assert [(item.id, item.text) for item in items] == [("a", "hi, you"), ("b", "good night")]


def test_audio_in_two_subfolders_is_not_guessed_at(tmp_path):
    made(tmp_path, {"clean/a.wav": "", "noisy/a.wav": "", "list.csv": "path,text\na.wav,hi"})
    assert not read_corpus(tmp_path / "list.csv")[0].audio.exists()


def test_two_texts_for_one_id_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"trans.txt:2: repeats the id"):
        read_corpus(made(tmp_path, {"1.trans.txt": "a HI\na HO", "a.flac": ""}))


@pytest.mark.parametrize(
    ("values", "channels"),
    [((2, 1), [2, 1]), ((1, 0), [2, 1]), (("B", "left"), [2, 1]), (("BBC One", ""), [None, None])],
)
@pytest.mark.parametrize(
    "form", ["path,text,Channel\na.wav,hi,{}\nb.wav,ho,{}\n", '{{"path": "a", "channel": "{}"}}\n' * 2]
)
def test_a_column_of_channels(tmp_path, form, values, channels):
    assert [item.channel for item in read_corpus(put(tmp_path / "list", form.format(*values)))] == channels


def test_a_supervision_that_opens_before_its_recording_on_a_channel_in_quotes(tmp_path):
    cut = """{"start": 0, "supervisions": [{"start": -0.5, "duration": 2, "channel": "1", "text": "hi"}],
        "recording": {"sources": [{"type": "file", "channels": [0.0, 1.0], "source": "a.wav"}]}}"""
    (item,) = read_corpus(put(tmp_path / "cuts.json", f"[{cut}]"))
    assert (item.offset, item.duration, item.channel) == (0, 1.5, 2)


@pytest.mark.parametrize(
    ("saved", "written"), [("cp1252", "utf-8-sig"), ("utf-16", "utf-8-sig"), ("utf-8", "utf-8")]
)
def test_a_part_of_a_spreadsheets_table_opens_in_it_again(tmp_path, saved, written):
    text = f"path;text\n{tmp_path.resolve()}/a.wav;un café\n"
    corpus = open_corpus(put(tmp_path / "in/list.csv", text.encode(saved)))
    corpus.write_part([0], tmp_path)
    assert (tmp_path / "list.csv").read_bytes() == text.encode(written)


def test_a_table_that_has_lost_its_line_endings_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="limit of 16,384 columns"):
        read_corpus(put(tmp_path / "list", "a|x|" * 20_000))
