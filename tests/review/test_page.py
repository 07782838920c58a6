"""The page in real Chromium, and the server behind it."""

import io
import shutil
import wave
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright
from reviewing import Server, made_result
from synthetic import SPEECH, spoken

import misheard
from misheard.cli.verify_inputs import utterances_to_verify
from misheard.formats.results.output import write_output
from misheard.records import Alternative
from misheard.review.opening import FIRST_BYTES, Opening
from misheard.tasks.verify.job import Verify
from misheard.tasks.verify.options import VerifyOptions

SCRIPT = "<script>window.ran=1</script> <img/src=x/onerror=window.ran=1>"
SUBTITLES = (
    "1\r\n00:00:00,200 --> 00:00:02,600\r\nThe {} walked slowly along the {},\r\n\r\n"
    "2\r\n00:00:02,700 --> 00:00:05,500\r\n<i>and his dog {}close behind him{}.</i>\r\n"
)


@pytest.fixture(scope="module")
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on PATH; on Debian, apt-get install chromium")
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def browser(chromium):
    yield chromium
    for context in chromium.contexts:
        context.close()


class Tab:
    def __init__(self, browser, url, **options):
        self.page = page = browser.new_page(**options)
        self.errors, self.requests = [], []
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: self.errors.append(error))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(url)
        self.press()

    def press(self, *keys):
        for key in (*keys, None):
            self.page.wait_for_selector("body:not([aria-busy=true])")
            if key:
                self.page.keyboard.press(key)

    def type(self, key, text):
        self.press(key, "ControlOrMeta+a")
        self.page.keyboard.insert_text(text)
        self.press("Enter")

    def __getitem__(self, selector):
        return self.page.locator(selector).inner_text()

    @property
    def in_hand(self):
        return self["#text [aria-current]"]


def test_a_transcript_is_fixed_by_keyboard_across_a_kill_and_exported(browser, model, tmp_path):
    original = SUBTITLES.format("old woman", "kitchen", "", " again").encode()
    (source := tmp_path / "story.srt").write_bytes(original)
    (utterance,) = utterances_to_verify(SPEECH / "story.opus", source, None, None)
    result = Verify(VerifyOptions(level="phone")).prepare(model, print)(utterance, utterance.audio)
    write_output(results := tmp_path / "results.jsonl", [result])
    keys = {"woman": "h", "kitchen,": "e", "+ followed": "h", "again.</i>": "d"}

    def decide_one():
        key = keys.pop(tab.in_hand, "a")
        tab.type(key, "river,") if key == "e" else tab.press(key)
        assert tab["#status"].startswith("Saved.")

    with Server(results) as server:
        tab = Tab(browser, server.url)
        expected = float(tab["#expected"])
        tab.press("Space")
        tab.page.wait_for_selector("#playhead[style*=translate]", state="attached")
        expect(tab.page.locator("#heard span").first).to_be_visible()
        assert tab.page.locator("#phones span").count() > 5 and tab.page.locator("#labels span").count() > 5
        for canvas in ("#waveform", "#posteriors"):
            inked = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter(v => v == 255).length"
            assert tab.page.locator(canvas).evaluate(inked) > 500
        first = tab.in_hand
        tab.type("e", "oops")
        tab.press("u")
        assert (tab.in_hand, tab["#status"]) == (first, "Undone.")
        decide_one(), decide_one()
        server.process.kill(), server.process.wait()
        tab.press("a")
        assert tab["#status"].startswith("Not saved.")

    with Server(results, "--port", server.port):
        tab.page.reload()
        tab.press()
        assert tab["#decided"].startswith("2 of")
        while tab.page.locator("#finished").is_hidden():
            decide_one()
        assert not keys and float(tab["#expected"]) < expected - 2
        tab.press("x")
        assert str(tmp_path / "results-corrected") in tab["#status"]
    fixed = SUBTITLES.format("old man", "river", "followed ", "").encode()
    assert (tmp_path / "results-corrected/story.srt").read_bytes() == fixed
    assert source.read_bytes() == original
    assert not tab.errors and all(url.startswith(server.url) for url in tab.requests)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    audio = {"audio_filepath": str(SPEECH / "story.opus")}
    made = [
        made_result(
            f"say {SCRIPT} now", {1: (0.01, SCRIPT)}, id=SCRIPT, speaker=SCRIPT, warnings=(SCRIPT,), **audio
        ),
        made_result(
            "one two three", {1: (0.02, "too"), 2: (0.52, None)}, id="part", offset=1, duration=2, **audio
        ),
        made_result("gone", {0: (0.03, None)}, id="lost", audio_filepath="no-such.wav"),
        *(made_result("many", {0: (0.6 + n / 1000, None)}, id=f"n{n}", **audio) for n in range(60)),
    ]
    write_output(path := tmp_path_factory.mktemp("page") / "results.jsonl", made)
    return path


@pytest.fixture(scope="module")
def server(results):
    with Server(results) as running:
        yield running


def test_markup_in_a_transcript_stays_text(browser, server):
    tab = Tab(browser, server.url)
    tab.type("e", SCRIPT)
    tab.press("k")
    assert all(SCRIPT in tab[part] for part in ("#text", "#where", "#warnings", "#doubts"))
    assert (
        tab.page.evaluate("window.ran") is None
        and not tab.page.locator("main img, aside img, body script").count()
    )
    tab.press("u")


def test_two_tabs_see_each_other_and_neither_overwrites(browser, server):
    one, two = Tab(browser, server.url), Tab(browser, server.url)
    one.press("j"), two.press("j", "e")
    one.press("h")
    two.page.keyboard.insert_text("to")
    two.press("Enter")
    assert "Another tab" in two["#status"] and two.in_hand == "two too"
    two.press("Escape")
    one.page.reload()
    one.press("u")
    expect(two.page.locator("#text [aria-current]")).to_have_text("two")


def test_the_threshold_any_word_and_any_gap_are_reached_by_keyboard(browser, server):
    tab = Tab(browser, server.url)
    tab.press("]")
    assert (tab["#threshold-value"], tab["#decided"]) == ("55%", "0 of 4 doubts decided")
    tab.press("j", "j")
    expect(tab.page.locator("#trouble")).to_contain_text("no-such.wav: no such file")
    tab.press("k", "ArrowLeft")
    tab.type("i", "zero"), tab.type("o", "and")
    assert tab["#text"].split() == ["zero", "one", "and", "two", "three"]
    tab.press("u", "u")
    tab.page.locator("#threshold").press("End")
    expect(tab.page.locator("#page")).to_have_text("1–50 of 68")
    tab.page.get_by_label("Milder doubts").press("Enter")
    expect(tab.page.locator("#position")).to_have_text("Doubt 51 of 68")
    tab.press("?")
    assert "Take what was heard" in tab["#help"] and not tab.errors


def test_unclear_words_are_marked_and_decided_after_the_doubts(browser, tmp_path):
    gap = misheard.Omission(before=0, start=0, end=0.2, probability=0.7, heard="um", kind="filler")
    doubts = {1: (0.6, None), 3: (0.1, "ted"), 4: (0.8, None)}
    result = made_result("we will call Ned right now", doubts, unclear={4, 5}, omissions=(gap,))
    write_output(tmp_path / "r.jsonl", [result])
    with Server(tmp_path / "r.jsonl") as server:
        tab = Tab(browser, server.url)
        assert tab.page.locator("#text .unclear").all_inner_texts() == ["right", "now"]
        assert tab.page.locator("#doubts .sign").all_inner_texts() == ["?", "+", "~", "~"]
        assert tab.page.locator("#legend").is_visible() and tab["#text .gap"] == "+ um (filler)"
        tab.press("h", "a")
        assert (tab.in_hand, tab["#position"]) == ("right", "Unclear word 1 of 2")
        assert "too poor" in tab["#verdict"] and "2 unclear words" in tab["#finished"]
        tab.type("e", "back")
        assert (tab.in_hand, tab["#unclear"]) == ("now", "1 of 2 unclear words decided")
        tab.press("a")
        assert "Export" in tab["#finished"] and not tab.errors


def test_alternatives_are_taken_by_number_and_by_mouse(browser, tmp_path):
    result = made_result("Call Ned, right now.", {1: (0.1, "ted"), 3: (0.2, None)})
    offers = {1: {"ted": 0.6, SCRIPT: 0.2, "the vet": 0.05}, 3: {"away": 0.5, "": 0.3}}
    words = (
        replace(
            word,
            alternatives=tuple(Alternative(text=t, probability=p) for t, p in offers.get(at, {}).items()),
        )
        for at, word in enumerate(result.words)
    )
    write_output(tmp_path / "r.jsonl", [replace(result, words=tuple(words))])
    with Server(tmp_path / "r.jsonl") as server:
        tab = Tab(browser, server.url)
        first, _, third = (
            text.split("\n") for text in tab.page.locator("#alternatives button").all_inner_texts()
        )
        assert (first, third) == (["1", "Ted,", "60%"], ["3", "The vet,", "5%"])
        tab.press("4")
        assert (tab["#status"], tab.in_hand) == ("There is no alternative 4 here.", "Ned,")
        tab.press("3")
        tab.page.get_by_role("button", name="nothing").click()
        tab.press("ArrowLeft")
        assert tab.page.locator("#alternatives").is_hidden()
        tab.press("x", "?")
        assert "1–9" in tab["#help"] and tab.page.evaluate("window.ran") is None and not tab.errors
    assert (tmp_path / "r-corrected/text.txt").read_text() == "Call The vet, right.\n"


def large_results(path, ending=""):
    """The worst doubt lies beyond the part on which the page opens."""
    padding = {"warnings": ("x" * (FIRST_BYTES // 2),)}
    made = [
        made_result("mild early", {0: (0.4, None), 1: (0.45, None)}),
        *(made_result("right", id=name, **padding) for name in "bcd"),
        made_result("worst", {0: (0.01, None)}, id="last"),
    ]
    write_output(path, made)
    path.write_text(path.read_text() + ending)
    return path


def test_a_large_file_opens_on_its_start_and_then_goes_to_the_worst(browser, tmp_path):
    opening = Opening(large_results(tmp_path / "r.jsonl"))
    assert len(opening.review.results) < 5 and not opening.review.progress(0.5).is_whole
    opening.decide(0, 3, "late", None)
    opening.read_rest(lambda: None)
    progress = opening.whole().progress(0.5)
    assert (progress.doubts, progress.decided, progress.is_whole) == (3, 1, True)

    with Server(tmp_path / "r.jsonl") as server:
        tab = Tab(browser, server.url)
        expect(tab.page.locator("#about")).to_contain_text("5 utterances")
        expect(tab.page.locator("#decided")).to_have_text("1 of 3 doubts decided")
        # The page may have opened before the rest was read, or after.
        seen = tab.in_hand
        tab.press("a")
        assert {seen, tab.in_hand} == {"mild", "worst"} and tab.page.locator("#reading").is_hidden()


def test_a_bad_line_late_in_a_large_file_stops_the_page(cli, tmp_path):
    run = cli("review", large_results(tmp_path / "r.jsonl", "{broken\n"), "--no-browser")
    assert run.code == 1 and "r.jsonl:6: is not a result" in run.err


def test_a_phone_needs_no_sideways_scrolling_and_its_buttons_work(browser, server):
    tab = Tab(browser, server.url, viewport={"width": 360, "height": 740}, has_touch=True)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 360
    for name, status in (("Accept", "Saved."), ("Undo", "Undone.")):
        expect(tab.page.get_by_role("button", name=name)).to_be_in_viewport()
        tab.page.get_by_role("button", name=name).tap()
        tab.press()
        assert tab["#status"].startswith(status)


def test_a_report_stands_alone_and_plays(browser, results, tmp_path):
    write_output(tmp_path / "report.html", misheard.read_results(results))
    tab = Tab(browser, (tmp_path / "report.html").as_uri())
    first, _, lost = tab.page.locator("ol li").all_inner_texts()
    assert SCRIPT in first and "no-such.wav" in lost and tab.page.evaluate("window.ran") is None
    length = (
        "audio => new Promise(done => { audio.onloadedmetadata = () => done(audio.duration); audio.load() })"
    )
    assert tab.page.locator("audio").first.evaluate(length) == pytest.approx(2.2, abs=0.3)
    assert [url for url in tab.requests if not url.startswith("data:")] == [tab.page.url]


def test_only_the_audio_that_was_checked_is_served(server):
    status, data = server.ask("/api/utterances/1/audio?start=0&end=999")
    with wave.open(io.BytesIO(data)) as file:
        samples = np.frombuffer(file.readframes(10**6), "<i2")
    assert status == 200 and np.corrcoef(samples, spoken("story")[16000:48000])[0, 1] > 0.99
    for path in (
        "/api/utterances/-1/audio?start=0&end=1",
        "/api/utterances/0/places/99",
        "/../app.py",
        "/results.jsonl",
    ):
        assert server.ask(path)[0] == 404
    assert server.ask("/api/utterances/0/audio?start=nan&end=1")[0] == 400
    for body in ([], {"text": 5}):
        assert server.ask("/api/utterances/0/places/1", body, "PUT")[0] == 400


def test_other_sites_and_pages_for_other_results_are_refused(server):
    assert server.ask("/api/about", Host="example.org")[0] == 403
    assert server.ask("/api/export", {}, "POST", Origin="https://example.org")[0] == 403
    assert server.ask("/api/utterances/0/places/1", {"key": "other", "text": "x"}, "PUT")[0] == 409


def test_a_second_server_for_the_same_results_is_refused(cli, server, results):
    run = cli("review", results)
    assert run.code == 2 and "reviewed already" in run.err


def test_arrows_follow_right_to_left_text_and_unspaced_text_gets_no_spaces(browser, tmp_path):
    arabic = made_result("iPhone هو الهاتف الجديد", {2: (0.1, "الهدف")})
    thai = made_result("วันนี้ ดีมา", {1: (0.2, "มี")}, words=["วัน", "นี้", "ดี", "มา"], id="b")
    write_output(results := tmp_path / "results.jsonl", [arabic, thai])
    with Server(results) as server:
        tab = Tab(browser, server.url)
        start = tab.page.locator("#text [aria-current]").bounding_box()["x"]
        tab.press("ArrowLeft")
        assert (
            tab.in_hand == "الجديد" and tab.page.locator("#text [aria-current]").bounding_box()["x"] < start
        )
        tab.press("j")
        assert tab["#text"] == "วันนี้ ดีมา" and not tab.errors
