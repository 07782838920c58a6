from unittest.mock import patch

import corpus_layouts as layouts
import pytest
from corpus_layouts import LAYOUTS, TEXTS, put
from synthetic import SPEECH

from misheard import Failure, InputError
from misheard.cli.verify_inputs import utterances_to_verify
from misheard.formats.corpora import audio_paths
from misheard.formats.corpora.pipelines import converted_file
from misheard.formats.corpora.read import is_corpus, read_corpus
from misheard.formats.hints import Hints


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_utterances(tmp_path, layout):
    path = layout(tmp_path)
    items = read_corpus(path)
    assert is_corpus(path) and [(item.audio.stem, item.text) for item in items] == list(TEXTS.items())
    assert all(item.audio.is_file() for item in items) and len({item.id for item in items}) == 3


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        (layouts.mfa, (0, None, "ann", None, None)),
        (layouts.common_voice, (0, None, "ann", None, None)),
        (layouts.hugging_face_json, (0, None, None, None, None)),
        (layouts.kaldi, (1.5, 1.5, "ann", 2, "rc")),
        (layouts.lhotse_supervisions, (1, 2, None, 2, "rc")),
        (layouts.lhotse_cuts, (11, 2, None, 2, "rc")),
        (layouts.spreadsheet, (0.5, 62, None, None, None)),
    ],
)
def test_times_speakers_and_channels(tmp_path, layout, expected):
    last = read_corpus(layout(tmp_path))[-1]
    assert (last.offset, last.duration, last.speaker, last.channel, last.recording) == expected


@pytest.mark.parametrize(
    "table",
    [
        "path,text\na.wav,one two\nb.wav,three",
        "a.wav\tone two\nb.wav\tthree\n",
        "sep=;\nAufnahme;Satz;Jahr\na.wav;one two;1999\nb.wav;three;2001\n",
        'Text , Path\n"one two" , a.wav\n"three", "b.wav"\n',
        'The text and audio\n\nwav,text\n.\\a.wav,"one\ntwo"\nwav,text\nb.wav,three,\n',
        "id,text,reference\na,one two,no\nb,three,no no\n",
        "wav_filename,duration,transcript\na.wav,3200,one two\nb.wav,900,three\n",
        "a|one two\nb|three\n",
        "```csv\npath,text,size\na.wav,one two,1\nb.wav,three,2\nTotal,,3\n```\n",
    ],
)
def test_tables_as_people_make_them(tmp_path, table):
    put(tmp_path / "a.wav"), put(tmp_path / "b.wav")
    found = [(u.id, u.audio, u.text.split(), u.duration) for u in read_corpus(put(tmp_path / "list", table))]
    assert found == [
        ("a", tmp_path / "a.wav", ["one", "two"], None),
        ("b", tmp_path / "b.wav", ["three"], None),
    ]


def test_ljspeech_saved_again_by_a_spreadsheet(tmp_path):
    audio = put(tmp_path / "wavs/LJ001.wav")
    (item,) = read_corpus(
        put(tmp_path / "metadata.csv", '"LJ001";"In 1984, yes";"In nineteen eighty-four, yes"\n')
    )
    assert (item.audio, item.text) == (audio, "In nineteen eighty-four, yes")


def test_unclear_columns_name_the_option_that_settles_them(tmp_path):
    path = put(
        tmp_path / "a.csv", "clean,noisy,first,second\na.wav,b.wav,one two,three four\nc.wav,d.wav,x,y\n"
    )
    with pytest.raises(InputError, match="--audio-column one of 'clean', 'noisy'"):
        read_corpus(path)
    with pytest.raises(InputError, match=r"--text-column one of .*'second'"):
        utterances_to_verify(path, None, None, None, Hints(audio_column="noisy"))
    first, _ = read_corpus(path, Hints(audio_column="NOISY", text_column="4"))
    assert (first.audio.name, first.text) == ("b.wav", "three four")
    with pytest.raises(InputError, match="no column 'third'"):
        read_corpus(path, Hints(audio_column="noisy", text_column="third"))


def test_a_label_is_never_taken_for_the_text(tmp_path):
    assert read_corpus(put(tmp_path / "a.csv", "path,reference\na.wav,the truth\n"))[0].text is None


def test_a_bad_row_is_a_failure_and_the_rest_are_read(tmp_path):
    table = 'path,text\na.wav,one, two\n,none\nb.wav,"open\nc.wav,closed"\n'
    *failures, stray, last = read_corpus(put(tmp_path / "a.csv", table))
    for failure, message in zip(failures, ("a.csv:2: has more cells", "a.csv:3: "), strict=True):
        assert message in failure.error
    assert (stray.text, last.text) == ('"open', 'closed"')


def test_a_missing_file_is_not_replaced_by_a_namesake(tmp_path, monkeypatch):
    put(tmp_path / "corpus/a.wav"), put(tmp_path / "b.wav")
    monkeypatch.chdir(tmp_path)
    path = put(tmp_path / "corpus/list.csv", "path,text\na.wav,x\nb.wav,y\n")
    assert read_corpus(path)[1].audio == tmp_path / "corpus/b.wav"


def test_a_folder_names_what_has_no_partner(tmp_path):
    for name in ("x/1.wav", "x/1.txt", "y/1.wav", "y/2.lab", "y/3.wav"):
        put(tmp_path / name, "hello")
    put(tmp_path / "y/3.srt", "1\n00:00:01,000 --> soon\nhi")
    (tmp_path / "y/loop").symlink_to(tmp_path)
    good, *failures = utterances_to_verify(tmp_path, None, None, None)
    assert (good.id, good.speaker, good.text) == ("x/1", "x", "hello")
    for failure, message in zip(failures, ("no transcript", "3.srt:2", "no recording"), strict=True):
        assert message in failure.error


@pytest.mark.parametrize(
    ("pipeline", "channel"),
    [
        ("sox 'my a.wav' -t wav -r 16k -b16 - |", None),
        ("/usr/bin/sox -V1 -t flac my\\ a.wav -t wav - remix 2 rate -v 16000 |", 2),
        ('ffmpeg -nostdin -i "my a.wav" -ar 16000 -ac 1 -f wav pipe:1 2>/dev/null |', None),
        ("sph2pipe -f wav -c 1 'my a.wav' | sox -t wav - -r 16000 -t wav - |", 1),
        ("flac -cds 'my a.wav'", None),
    ],
)
def test_a_plain_conversion_names_its_file(pipeline, channel):
    assert converted_file(pipeline) == ("my a.wav", channel)


@pytest.mark.parametrize(
    "pipeline",
    [
        "touch ran |",
        "sox a.wav -t wav - ; touch ran |",
        "sox $(touch ran) -t wav - |",
        "sox a.wav -t wav - | tee ran |",
        "sox a.wav -t wav - > ran |",
        "sox a.wav -t wav - speed 0.9 |",
        "sox a.wav -t wav - trim 5 |",
        "sox -m a.wav b.wav -t wav - |",
        "sox a.wav b.wav -t wav - |",
        "ffmpeg -ss 5 -i a.wav -f wav - |",
        "ffmpeg -i a.wav -i b.wav -f wav - |",
        "sph2pipe -t 1:2 a.sph |",
        "sox 'a.wav -t wav - |",
    ],
)
def test_any_other_pipeline_is_explained_and_never_run(tmp_path, monkeypatch, pipeline):
    monkeypatch.chdir(tmp_path)
    (item,) = read_corpus(put(tmp_path / "wav.scp", f"a {pipeline}\n"))
    assert isinstance(item, Failure) and "wav.scp:1" in item.error and "never runs" in item.error
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xlsx", b"PK\3\4", "save it as CSV"),
        ("a.txt", "Just a transcript, really.", "give its recording as the first argument"),
        ("a.json", '{"segments": []}', "give its recording as the first argument"),
        ("a.csv", "path,text\n", "has no rows"),
        ("a.jsonl", "\n", "is empty"),
        ("supervisions.jsonl", '{"recording_id": "a", "start": 0, "duration": 1}', "no recordings beside it"),
    ],
)
def test_what_is_not_a_corpus_is_named(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read_corpus(put(tmp_path / name, content))


def test_a_recording_is_not_a_corpus_whatever_its_suffix(tmp_path):
    assert not is_corpus(put(tmp_path / "a.dat", (SPEECH / "go.opus").read_bytes()))
    assert not is_corpus(put(tmp_path / "a", "NIST_1A\n   1024\n"))


@pytest.mark.parametrize(
    "rows",
    [
        "LJ001|It cost 5|It cost five\nLJ002|2|Two\nLJ003|Go on|Go on\n",
        "It cost five|It cost 5|LJ001\nTwo|2|LJ002\nGo on|Go on|LJ003\n",
        "It cost five|LJ001\nTwo|LJ002\nGo on|LJ003\n",
    ],
)
def test_a_list_without_a_header_may_have_its_ids_in_any_column(tmp_path, rows):
    audio = [put(tmp_path / f"wavs/LJ00{number}.wav") for number in (1, 2, 3)]
    items = read_corpus(put(tmp_path / "metadata.csv", rows))
    assert [item.audio for item in items] == audio
    assert [item.text for item in items] == ["It cost five", "Two", "Go on"]


def test_a_recording_that_many_rows_name_is_looked_for_once(tmp_path):
    audio = put(tmp_path / "wavs/talk1.flac")
    path = put(tmp_path / "a.csv", "file,text\n" + "talk1,hi\n" * 1000)
    with patch.object(audio_paths, "is_file", wraps=audio_paths.is_file) as looks:
        assert {item.audio for item in read_corpus(path)} == {audio}
    assert looks.call_count < 1000
