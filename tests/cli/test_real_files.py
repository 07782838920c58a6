"""Notes, masks, translations, calls and bad timing, through the command. One run checks them all."""

import json

import numpy as np
import pytest
from recordings import film
from synthetic import STORY, silence, spoken, write_wav

from misheard.formats.results.jsonl import result_of
from misheard.formats.results.output import write_output

LINES = ["Hello again, my old friend.", "Please do not go into the garden.", "No, no, no thanks.", STORY]
CLIPS = [spoken(name) for name in ("hello", "go", "no", "story")]
STARTS = np.cumsum([0, *(len(clip) / 16000 + 1.5 for clip in CLIPS)])
TIMES = [(start + 0.2, start + len(clip) / 16000 - 0.2) for start, clip in zip(STARTS, CLIPS, strict=False)]
FOUR = np.concatenate([part for clip in CLIPS for part in (clip, silence(1.5))])
TWO = FOUR[: int(STARTS[2] * 16000)]
FILLER = "Nobody there had ever seen such weather in March, although several people claimed otherwise. "


def subtitles(*lines, move=lambda time: time):
    clocks = (" --> ".join(f"00:00:{move(time):06.3f}" for time in times) for times in TIMES)
    return ".srt", "".join(
        f"{n}\n{at}\n{line}\n\n" for n, (at, line) in enumerate(zip(clocks, lines, strict=False), 1)
    )


def call(leak=0.0):
    """The second channel's speaker cuts in after a second."""
    hello, story = np.pad(CLIPS[0], (16000, len(CLIPS[3]) - len(CLIPS[0]))), np.pad(CLIPS[3], (0, 16000))
    return np.column_stack([hello + leak * story, story + leak * hello])


def tiers(**texts):
    rows = (
        f'"IntervalTier" "{name}" 0 7 1 {start} {end} "{text}"\n'
        for name, (start, end, text) in texts.items()
    )
    return (
        ".TextGrid",
        f'File type = "ooTextFile"\nObject class = "TextGrid"\n0 7 <exists> 2\n{"".join(rows)}',
    )


CASES = {
    "notes": (
        TWO,
        subtitles(
            "(SIGHS) Hello again,¹ (my old fiend).", "DOOR SLAMS\n[Please] do not go (into) the garden.2"
        ),
    ),
    "brackets": (
        TWO,
        subtitles("Grace Young: Hello again, my (young) friend.", "[music] Go into the garden."),
    ),
    "masks": (TWO, subtitles("Hello [inaudible] my old f*****.", "Please do [ __ ] run into the garden.")),
    "bleep": (TWO, subtitles("Hello again, my old ****")),
    "bilingual": (
        TWO,
        subtitles(
            f"{LINES[0]}\nHola otra vez, viejo amigo.",
            "Please do not go into the\nPor favor, no vayas al jardín.",
        ),
    ),
    "script": (
        TWO,
        subtitles(
            f"Здравствуй снова, мой старый друг.\n{LINES[0]}", f"Пожалуйста, не ходи в этот сад.\n{LINES[1]}"
        ),
    ),
    "book": (
        TWO,
        (".txt", FILLER * 6 + " ".join(LINES[:2]).replace("garden", "kitchen too") + " " + FILLER * 6),
    ),
    "late": (TWO, subtitles(*LINES[:2], move=lambda time: time + 3)),
    "drift": (FOUR, subtitles(*LINES, move=lambda time: time * 23.976 / 25)),
    "excerpt": (FOUR, (".txt", STORY)),
    "range": (spoken("range"), (".txt", "Earnings will be $0.05 to $0.10 in Q2, Q3 and Q9.")),
    "call": (
        call(leak=0.1),
        tiers(Zoe=(0, 5, STORY.replace("dog", "frog")), x7=(1, 3.4, "Hello again, my old")),
    ),
    "stereo": (call(leak=1) / 2, tiers(Zoe=(0, 5, STORY), x7=(1, 3.4, LINES[0]))),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name, (audio, (suffix, text)) in CASES.items():
        write_wav(folder / f"{name}.wav", audio)
        (folder / f"{name}{suffix}").write_text(text, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def quickly(tmp_path_factory):
    return "--quality", "fast", "--threads", 1, "--cache", tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def results(cli, folder, quickly):
    run = cli("verify", folder, *quickly)
    assert run.code == 0, run.err
    return {record["id"]: record for record in run.records}


def doubted(record):
    return [
        word["word"]
        for word in record["words"]
        if word["confidence"] is not None and word["confidence"] < 0.5
    ]


def unscored(record):
    return " ".join(word["word"] for word in record["words"] if word["confidence"] is None)


def omitted(record):
    return [gap["heard"] for gap in record["omissions"] if gap["probability"] > 0.5]


def test_a_note_is_scored_only_if_it_was_said(results):
    record = results["notes"]
    assert (unscored(record), doubted(record), omitted(record)) == ("(SIGHS) DOOR SLAMS", ["fiend)."], [])


def test_brackets_hide_neither_a_wrong_word_nor_an_omission(results):
    record = results["brackets"]
    assert (unscored(record), doubted(record)) == ("Grace Young: [music]", ["(young)"])
    assert (record["words"][5]["heard"], omitted(record)) == ("old", ["please do not"])


def test_a_mask_covers_its_speech_and_keeps_it_hidden(results):
    record = results["masks"]
    assert (unscored(record), doubted(record), omitted(record)) == ("[inaudible] f*****. [ __ ]", ["run"], [])
    assert (
        record["words"][1]["heard"] == "again" and record["words"][4]["start"] > record["words"][3]["start"]
    )
    assert "friend" not in json.dumps(record) and "not" not in str(
        [word["heard"] for word in record["words"]]
    )


def test_a_bleep_does_not_cover_a_missing_sentence(results):
    assert omitted(results["bleep"]) == [None] and "friend" not in json.dumps(results["bleep"])


@pytest.mark.parametrize(
    ("name", "language", "missing"), [("bilingual", "Spanish", ["garden"]), ("script", "Russian", [])]
)
def test_translated_lines_are_unscored_with_one_warning(results, name, language, missing):
    record = results[name]
    (warning,) = record["warnings"]
    assert warning.startswith("2 of 4 lines") and f"translated into {language}" in warning
    assert (len(unscored(record).split()), doubted(record), omitted(record)) == (11, [], missing)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("book", "the audio covers only part of the text, words 85 to 95 ('Hello again, my old"),
        ("excerpt", f"the text covers only part of the audio, from {int(TIMES[3][0])}."),
        ("late", "s late, a constant offset; add --retime"),
        ("drift", "timed for 25 frames a second and played at 23.976"),
    ],
)
def test_each_fault_has_its_own_warning(results, name, message):
    (warning,) = results[name]["warnings"]
    assert message in warning


def test_drifting_subtitles_are_written_retimed(cli, folder, quickly, results, tmp_path):
    run = cli(
        "verify", folder / "drift.wav", folder / "drift.srt", "--retime", "-o", tmp_path / "a.srt", *quickly
    )
    lines = (tmp_path / "a.srt").read_text().split("\n")
    starts = [float(line[6:12].replace(",", ".")) for line in lines if "-->" in line]
    assert "they were retimed" in run.err and starts == pytest.approx([start for start, _ in TIMES], abs=0.15)


def test_a_range_says_its_unit_once_and_a_wrong_item_is_doubted(results):
    assert (doubted(results["range"]), omitted(results["range"])) == (["Q9."], [])


def test_each_speaker_is_checked_against_their_channel(results, tmp_path):
    record = results["call"]
    assert [(cue["speaker"], cue["channel"]) for cue in record["segments"]] == [("Zoe", 2), ("x7", 1)]
    assert (doubted(record), omitted(record)) == (["frog"], ["friend"])
    write_output(tmp_path / "a.ctm", [result_of(dict(record), "")])
    rows = [line.split() for line in (tmp_path / "a.ctm").read_text().splitlines()]
    assert [row[4] for row in rows if row[1] == "1"] == ["Hello", "again,", "my", "old"]


def test_ordinary_stereo_is_mixed(results):
    assert not any("channel" in one for one in (results["stereo"], *results["stereo"]["segments"]))


def test_listen_takes_a_track(cli, quickly, tmp_path):
    path = film(tmp_path / "a.mkv", ([0 * CLIPS[1]], {}, 0), ([CLIPS[1]], {}, 0))
    (tmp_path / "grammar.txt").write_text("please do not go into the garden\nstop\n")
    (record,) = cli("listen", tmp_path / "grammar.txt", path, "--track", 2, *quickly).records
    assert (record["accepted"], record["track"]) == (True, 2)
