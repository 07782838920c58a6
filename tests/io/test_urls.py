"""Audio and lists at URLs, from servers on loopback."""

import json
import pickle
import shutil
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from synthetic import SPEECH, spoken, write_wav
from trapped import trapped_environment

import misheard
from misheard.audio.decode import load_audio
from misheard.formats.corpora.listing import list_corpus
from misheard.formats.corpora.read import open_corpus
from misheard.formats.hints import NO_HINTS
from misheard.io.urls import located

pytest.importorskip("s3fs", reason="needs the extra `remote`")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder, its URL, and the paths that were asked for."""
    folder, asked = tmp_path_factory.mktemp("site"), []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

        def copyfile(self, source, target):
            target.write(source.read(1000 if "dropped" in self.path else -1))

    (folder / "wavs").mkdir()
    write_wav(folder / "wavs/go #1.wav", spoken("go"))
    for name in ("yes", "dropped", "private"):
        shutil.copyfile(SPEECH / "yes.opus", folder / f"{name}.opus")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield folder, f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_a_manifest_and_its_audio_in_s3(cli, tmp_path):
    boto3, moto = pytest.importorskip("boto3"), pytest.importorskip("moto.server")
    server = moto.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    keys = {"aws_access_key_id": "dummy", "aws_secret_access_key": "dummy"}
    settings = {name.upper(): value for name, value in keys.items()} | {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "none"),
    }
    names = ["../audio/go.opus", "s3://speech/audio/go.opus", str(SPEECH / "go.opus"), "../audio/absent.opus"]
    rows = "".join(json.dumps({"audio_filepath": name}) + "\n" for name in names)
    try:
        with pytest.MonkeyPatch.context() as patch:
            for name, value in (settings | {"no_proxy": "127.0.0.1"}).items():
                patch.setenv(name, value)
            store = boto3.client("s3", endpoint_url=endpoint, **keys)
            store.create_bucket(Bucket="speech")
            store.put_object(Bucket="speech", Key="audio/go.opus", Body=(SPEECH / "go.opus").read_bytes())
            store.put_object(Bucket="speech", Key="lists/all.jsonl", Body=rows)
        with trapped_environment(tmp_path, **settings) as environment:
            run = cli("transcribe", "s3://speech/lists/all.jsonl", "--quality", "fast", env=environment)
    finally:
        server.stop()
    relative, whole, local, absent = run.records
    assert relative["audio_filepath"] == whole["audio_filepath"] == "s3://speech/audio/go.opus"
    assert relative["words"] == whole["words"] == local["words"] and "garden" in local["text"]
    assert run.code == 1 and absent["error"].startswith("s3://speech/audio/absent.opus: no such file")


def test_a_table_on_the_web_leads_to_its_audio_and_is_split_with_urls(site, tmp_path):
    folder, url, _ = site
    (folder / "metadata.csv").write_text("path,text\ngo #1,Do not go\n")
    corpus = open_corpus(located(f"{url}/metadata.csv?key=a//b"))
    audio = pickle.loads(pickle.dumps(corpus.items[0].audio))
    assert (str(audio), audio.stem) == (f"{url}/wavs/go%20%231.wav", "go #1")
    assert np.array_equal(load_audio(audio)[:], load_audio(folder / "wavs/go #1.wav")[:])
    corpus.write_part([0], tmp_path)
    assert [str(item.audio) for item in list_corpus(tmp_path / "metadata.csv", NO_HINTS)] == [str(audio)]


def test_parts_of_one_recording_share_one_download(site):
    _, url, asked = site
    load_audio(located(f"{url}/yes.opus"), duration=0.2)
    requests = len(asked)
    part = load_audio(located(f"{url}/yes.opus"), offset=0.2)
    assert np.array_equal(part[:], load_audio(SPEECH / "yes.opus", offset=0.2)[:]) and len(asked) == requests


def test_a_list_in_an_archive(site):
    folder = site[0]
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        archive.writestr("list.jsonl", '{"audio_filepath": "clips/yes.opus"}\n')
        archive.write(SPEECH / "yes.opus", "clips/yes.opus")
    (item,) = list_corpus(located(f"zip://list.jsonl::file://{folder}/all.zip"), NO_HINTS)
    assert np.array_equal(load_audio(item.audio)[:], spoken("yes"))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("{url}/dropped.opus", "cannot be fetched"),
        ("{url}/absent.opus", "no such file"),
        ("{url}/wavs/", "must name one file"),
        ("zip://a.wav::blockcache::{url}/private.opus", "'blockcache' is not read"),
    ],
)
def test_what_cannot_be_fetched_is_said(site, name, message):
    with pytest.raises(misheard.InputError, match=message):
        load_audio(located(name.format(url=site[1])))


def test_the_library_takes_no_string_for_a_url(site, model):
    """The server and the grammars pass on names that strangers chose."""
    _, url, asked = site
    for call in (misheard.transcribe, partial(misheard.verify, text="yes"), misheard.Grammar):
        with pytest.raises(misheard.InputError, match="no such file"):
            call(f"{url}/private.opus", model=model)
    assert "/private.opus" not in asked
