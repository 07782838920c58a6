"""Audio and lists at URLs, from servers on loopback."""

import json
import os
import pickle
import shutil
import tarfile
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from synthetic import SPEECH, spoken, write_wav
from trapped import trapped_environment

import misheard
from misheard.audio.decode import load_audio
from misheard.formats.corpora.listing import list_corpus
from misheard.formats.corpora.read import open_corpus
from misheard.formats.hints import NO_HINTS
from misheard.io import urls
from misheard.io.urls import located

pytest.importorskip("s3fs", reason="needs the extra `remote`")

SIGNED = "/yes.opus?key=a%2Fb%3d%7E//c::d&sum=e+f%2B"


@pytest.fixture(autouse=True)
def fresh_clients(monkeypatch):
    from fsspec.implementations.http import HTTPFileSystem

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    # With no variable at all, macOS and Windows would use the system's proxy.
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    HTTPFileSystem.clear_instance_cache()
    urls.forget_copies()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder, its URL, and the paths that were asked for."""
    folder, asked = tmp_path_factory.mktemp("site"), []

    class Handler(SimpleHTTPRequestHandler):
        timeout = 30

        def log_message(self, *_):
            asked.append(self.path)

        def translate_path(self, path):
            return super().translate_path(urlsplit(path).path)  # a proxy is sent the whole URL

        def send_head(self):
            if self.path != "/moved.opus":
                return super().send_head()
            self.send_response(302)
            self.send_header("Location", SIGNED)
            return self.end_headers()

        def copyfile(self, source, target):
            target.write(source.read(1000 if self.path in ("/dropped.opus", "/stalled.opus") else -1))
            if self.path == "/stalled.opus":
                self.rfile.read()  # until the client hangs up

    (folder / "wavs").mkdir()
    write_wav(folder / "wavs/go #1.wav", spoken("go"))
    for name in ("yes", "dropped", "stalled", "private", "é 100%"):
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


@pytest.mark.parametrize(
    ("typed", "sent"),
    [(SIGNED, SIGNED), ("/moved.opus", SIGNED), ("/é 100%.opus#t=1", "/%C3%A9%20100%25.opus")],
)
def test_a_url_is_sent_as_it_is_spelled_but_for_what_cannot_be_sent(site, typed, sent):
    _, url, asked = site
    assert located(url + typed).read_bytes() == (SPEECH / "yes.opus").read_bytes()
    assert asked[-1] == sent


def test_the_proxy_of_the_environment_is_used_unless_the_host_is_exempt(site, monkeypatch):
    _, url, asked = site
    monkeypatch.setenv("HTTP_PROXY", url)
    located(f"{url}/yes.opus?direct").read_bytes()
    assert asked[-1] == "/yes.opus?direct"
    monkeypatch.delenv("no_proxy")
    located(url + SIGNED).read_bytes()
    assert asked[-1] == url + SIGNED


def test_a_download_may_take_any_time_but_not_stall(site, monkeypatch):
    monkeypatch.setattr(urls, "_STALL_SECONDS", 1)
    with pytest.raises(misheard.InputError, match=r"cannot be fetched \(Timeout on reading"):
        located(f"{site[1]}/stalled.opus").read_bytes()
    with urls._store(site[1]) as (store, _):
        assert store._session.timeout.total is None


def test_a_file_url_has_escapes(tmp_path):
    (folder := tmp_path / "a b").mkdir()
    (folder / "é%20.jsonl").write_text('{"audio_filepath": "100%25 #1.opus"}\n')
    shutil.copyfile(SPEECH / "yes.opus", folder / "100%25 #1.opus")
    uri = (folder / "é%20.jsonl").as_uri()
    for name in (uri, uri.replace("file://", "file://localhost")):
        (item,) = list_corpus(located(name), NO_HINTS)
        assert item.audio.name == "100%25 #1.opus"
        assert np.array_equal(load_audio(item.audio)[:], spoken("yes"))


@pytest.mark.parametrize(
    ("text", "stem", "neighbour"),
    [
        ("s3://b/k/a%20?.wav", "a%20?", "s3://b/k/x y"),
        ("https://[::1]:8/k/a%20b.wav?sig=c/d.e", "a b", "https://[::1]:8/k/x%20y"),
        ("zip://k/a.wav::s3://b/all.zip", "a", "zip://k/x y::s3://b/all.zip"),
        ("file:///C:/k/a%20b.wav", "a b", "file:///C:/k/x%20y"),
    ],
)
def test_a_url_stands_for_a_path_on_every_python(text, stem, neighbour):
    url = located(text)
    assert (str(url), os.fspath(url), f"{url.absolute()}", url.stem, url.suffix) == (
        *[text] * 3,
        stem,
        ".wav",
    )
    assert url.with_name("x y") == url.parent / "z/../x y" == located(neighbour)
    assert {url, pickle.loads(pickle.dumps(url))} == {located(text)}
    assert url != located(text.replace("k/", "k//")) and Path(text) != url
    assert not url.is_relative_to(Path.cwd()) and not url.is_dir() and not url.is_fifo()


def test_an_archive_at_a_signed_url(site):
    folder, url, asked = site
    with tarfile.open(folder / "one.tar", "w") as archive:
        archive.add(SPEECH / "yes.opus", "yes.opus")
    assert located(f"tar://yes.opus::{url}/one.tar?key=a%2Fb").is_file()
    assert asked[-1] == "/one.tar?key=a%2Fb"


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
        ("file:///a.wav%3A%3Ablockcache", "'blockcache' is not read"),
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
