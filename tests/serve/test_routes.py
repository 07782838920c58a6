import re
import select
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from recordings import KINDS, film, write_recording
from serving import LAMP, SPEECH, message

import misheard
from misheard.audio.decode import load_audio

STOP = "commands/stop"


def test_a_verification_is_the_librarys_record(server, model):
    text = "Please do not go into the kitchen."
    record = server.post("verifications", "go", text=text, level="phone").json()
    expected = misheard.verify(SPEECH / "go.opus", text, model=model, level="phone").to_dict()
    assert record == expected | {"audio_filepath": "go.opus"}
    assert [word["word"] for word in record["words"] if word["confidence"] < 0.5] == ["kitchen."]


def test_the_text_may_be_a_file_or_empty(server):
    subtitles = {"text": ("a.srt", b"1\n00:00:00,000 --> 00:00:01,000\nYes.\n")}
    assert server.post("verifications", "yes", subtitles).json()["text"] == "Yes."
    assert server.post("verifications", "yes", text="").json()["omissions"]


def test_texts_and_files_are_merged_and_corrected_within_the_bounds(strict):
    subtitles = {"text": ("a.srt", b"1\n00:00:00,000 --> 00:00:03,000\nPlease do not go into the garden.\n")}
    record = strict.post("corrections", "go", subtitles, text="Please do not go into the kitchen.").json()
    assert record["text"] == "Please do not go into the garden." and len(record["sources"]) == 2
    assert [(one["old"], one["new"]) for one in record["changes"]] == [("kitchen.", "garden.")]
    for fields, status, cause in (
        ({}, 400, "`text` is missing"),
        ({"text": "go", "min_confidence": 2}, 400, "`min_confidence`"),
        ({"text": ["go"] * 21}, 413, "over 20 texts"),
        ({"text": ["go " * 40_000] * 2}, 413, "texts together are over"),
    ):
        answer = message(strict.post("corrections", "go", **fields))
        assert answer[0] == status and cause in answer[1]


def test_requests_at_once_get_what_they_get_alone(server):
    jobs = [
        ("verifications", "florbish", {"text": "She bought a zindlewort at the market."}),
        ("verifications", "cost", {"text": "It cost $25 today.", "level": "phone"}),
        ("commands", STOP, {"grammar": "public <a> = stop | start | blorpish;"}),
        ("transcriptions", "hello", {}),
    ]

    def answer(job):
        return server.post(job[0], job[1], **job[2]).raise_for_status().json()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(answer, jobs * 2)) == list(map(answer, jobs)) * 2


def test_a_recording_is_known_by_its_content(strict, tmp_path):
    speech = load_audio(SPEECH / f"{STOP}.opus")[:]
    for kind in KINDS:
        data = write_recording(tmp_path / "a", kind, speech).read_bytes()
        record = strict.post("commands", ("../../clip.npz", data)).json()
        assert (record["text"], record["audio_filepath"]) == ("stop", "clip.npz"), kind


def test_a_films_track_can_be_picked(strict, tmp_path):
    speech = load_audio(SPEECH / f"{STOP}.opus")[:]
    audio = "a.mkv", film(tmp_path / "a.mkv", ([0 * speech], {}, 0), ([speech], {}, 0)).read_bytes()
    record = strict.post("commands", audio, track=2).json()
    assert (record["text"], record["accepted"], record["track"]) == ("stop", True, 2)
    for route, fields in (("verifications", {"text": "stop"}), ("transcriptions", {})):
        status, cause = message(strict.post(route, audio, track=3, **fields))
        assert status == 400 and cause.startswith("a.mkv: has no track 3")


def test_commands_of_a_grammar_that_is_sent(server):
    said, other = (server.post("commands", name, grammar="stop\r\nstart").json() for name in (STOP, "hello"))
    assert (said["text"], said["accepted"], other["accepted"]) == ("stop", True, False)
    grammar = {"grammar": ("g.abnf", b"#ABNF 1.0;\nroot $a;\n$a = (stop | start) {action} {f(x)};")}
    record = server.post("commands", STOP, grammar, threshold=1).json()
    assert (record["slots"], record["accepted"]) == ({"action": "stop"}, record["confidence"] == 1)
    assert record["warnings"][0].startswith("g.abnf:3: the tag")


def test_commands_of_the_servers_grammar(strict):
    record = strict.post("commands", "commands/lamp").json()
    assert (record["text"], record["slots"]) == (LAMP, {"room": "kitchen", "level": "fifty"})


@pytest.mark.parametrize(
    "grammar",
    [
        "#ABNF 1.0;\nroot $a;\n$a = $<../../../../../../..{path}>;",
        "#ABNF 1.0;\nroot $a;\n$a = $<{path}>;",
        '<grammar root="a"><rule id="a"><ruleref uri="..%2F..%2F..%2F..%2F..{path}"/></rule></grammar>',
        "#JSGF V1.0;\nimport <{stem}.*>;\npublic <a> = stop;",
        "#JSGF V1.0;\npublic <a> = <{stem}.b>;",
    ],
)
def test_a_grammar_cannot_read_or_probe_the_servers_files(server, tmp_path, grammar):
    (tmp_path / "there.abnf").write_text("#ABNF 1.0;\nroot $b;\npublic $b = stop;")
    there, missing = (
        message(
            server.post("commands", STOP, grammar=grammar.format(path=tmp_path / f"{stem}.abnf", stem=stem))
        )
        for stem in ("there", "missing")
    )
    assert there == missing and there[0] == 400
    assert re.match(r"grammar:\d: refers to another grammar", there[1])


def test_no_field_is_a_path_or_a_url(server, tmp_path):
    (tmp_path / "phrases.txt").write_text("stop")
    assert server.post("commands", STOP, grammar=str(tmp_path / "phrases.txt")).json()["text"] != "stop"
    assert message(server.post("verifications", STOP, text="a", lm="a.arpa")) == (
        400,
        "`lm` is not a field of this route",
    )
    with socket.create_server(("127.0.0.1", 0)) as bait:
        url = f"http://127.0.0.1:{bait.getsockname()[1]}/a.wav"
        for place in (url, str(SPEECH / "yes.opus")):
            status, text = message(server.http.post("/v1/audio/transcriptions", data={"file": place}))
            assert status == 400 and "not its path or URL" in text
            playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{place}\n#EXT-X-ENDLIST\n"
            assert server.post("transcriptions", ("a.m3u8", playlist.encode())).status_code == 400
        assert not select.select([bait], [], [], 0)[0]


@pytest.mark.parametrize(
    ("route", "audio", "fields", "status", "cause"),
    [
        ("verifications", ("a.wav", b"junk" * 99), {"text": "a"}, 400, "^a.wav: cannot be decoded"),
        ("verifications", ("a.wav", b""), {"text": "a"}, 400, "^a.wav: is empty"),
        ("verifications", STOP, {}, 400, "`text` is missing"),
        ("verifications", STOP, {"text": "a", "threshold": "nan"}, 400, "`threshold`"),
        ("verifications", STOP, {"text": "a", "phones": "Q9"}, 400, "^stop.opus: .*Q9"),
        (
            "verifications",
            STOP,
            {"text": "a", "language": "Frensh"},
            400,
            "`language`: .* did you mean French",
        ),
        ("verifications", STOP, {"text": "a " * 150_000}, 413, "200,000 characters"),
        ("verifications", STOP, {"text": "a " * 600_000}, 413, "size"),
        ("commands", STOP, {}, 400, "no grammar"),
        ("commands", STOP, {"grammar": "public <a> = (stop;"}, 400, "^grammar:1: unexpected"),
        (
            "commands",
            STOP,
            {"grammar": "#ABNF 1.0;root $a;$a=(a b c d e f g h i j)<9000>;"},
            413,
            "50,000 words",
        ),
    ],
)
def test_bad_input_gets_one_clear_line(server, route, audio, fields, status, cause):
    got, text = message(server.post(route, audio, **fields))
    assert got == status and re.search(cause, text) and "misheard-" not in text


@pytest.mark.parametrize(
    "kind", ["application/json", "multipart/form-data", "multipart/form-data; boundary=x"]
)
def test_a_body_that_is_no_form(server, kind):
    for body in (b"\xff{", b'{"file": "a.wav", "text": "a"}', b"[]", b""):
        response = server.http.post("/v1/audio/verifications", content=body, headers={"content-type": kind})
        assert message(response)[0] == 400


def test_the_docs_describe_the_record_and_need_no_other_site(server):
    page = server.http.get("/", follow_redirects=True).text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(links) >= 2 and "//" not in "".join(links)
    assert all(server.http.get(link).status_code == 200 for link in links)
    described = server.http.get("/openapi.json").json()
    assert "multipart/form-data" in described["paths"]["/v1/audio/commands"]["post"]["requestBody"]["content"]
    record = server.post("commands", STOP, grammar="stop").json()
    assert set(record) <= set(described["components"]["schemas"]["Record"]["properties"])


def test_metrics_count_requests_audio_and_refusals(server):
    def counts():
        return [
            server.metric("misheard_requests_total", route="/v1/audio/commands", status="200"),
            server.metric("misheard_requests_total", route="other", status="403"),
            server.metric("misheard_audio_seconds_total", task="listen"),
        ]

    before = counts()
    record = server.post("commands", STOP, grammar="stop").json()
    server.http.get("/made-up", headers={"host": "other.test"})
    assert [b - a for a, b in zip(before, counts(), strict=True)] == pytest.approx([1, 1, record["duration"]])
