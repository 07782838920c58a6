"""Words keep their place in the text and have their true times, which need not be in order."""

import gzip
import json
from dataclasses import replace

import pysubs2
import pytest
from praatio import textgrid
from reviewing import made_result, reviewed

from misheard import Omission, read_transcript
from misheard.formats.corrections.text import corrected_text
from misheard.formats.results import places
from misheard.formats.results.output import write_output
from misheard.records import Cue
from misheard.review.labels import review_labels
from misheard.review.views import passage_view

TURNS = (Cue(first=0, stop=4, speaker="Ann"), Cue(first=4, stop=5, speaker="Bo"))
INSIDE = made_result("we should go now yeah", order=[0, 1, 4, 2, 3], segments=TURNS)
SWAPPED = made_result("fine thanks how are you", order=[2, 3, 4, 0, 1])


def numbered(order, **fields):
    return made_result(" ".join(f"w{n}" for n in range(len(order))), order=order, **fields)


@pytest.fixture
def write(tmp_path):
    def write(name, result):
        write_output(tmp_path / name, [result])
        return tmp_path / name

    return write


def test_a_textgrid_has_every_word_and_cuts_a_turn_around_another(write):
    grid = textgrid.openTextgrid(str(write("a.TextGrid", INSIDE)), False, reportingMode="error")
    assert [one.label for one in grid.getTier("words").entries] == ["we", "should", "yeah", "go", "now"]
    assert len(grid.getTier("confidence").entries) == 5
    turns = [tuple(one) for one in grid.getTier("speaker").entries]
    assert turns == [(0.2, 0.78, "Ann"), (0.8, 1.08, "Bo"), (1.1, 1.68, "Ann")]


@pytest.mark.parametrize("name", ["a.srt", "a.vtt"])
def test_subtitles_are_shown_while_their_words_are_said(write, name):
    cues = [(cue.start, cue.end, cue.plaintext) for cue in pysubs2.load(str(write(name, SWAPPED)))]
    assert cues == [(200, 1080, "how are you"), (1100, 1680, "fine thanks")]


def test_lists_of_timed_words_are_in_time_order(write):
    said = ["how", "are", "you", "fine", "thanks"]
    assert [line.split()[4] for line in write("a.ctm", SWAPPED).read_text().splitlines()] == said
    assert [line.split()[2] for line in write("a.txt", SWAPPED).read_text().splitlines()] == said
    supervision = json.loads(gzip.decompress(write("a.jsonl.gz", SWAPPED).read_bytes()))
    assert [item[0] for item in supervision["alignment"]["word"]] == said


def test_a_table_reads_back_with_a_cue_that_covers_its_words(write):
    (cue,) = read_transcript(write("a.csv", SWAPPED)).cues
    assert (cue.start, cue.end) == (0.2, 1.68)


def test_an_omission_joins_the_word_that_is_nearer_in_time(write):
    gap = Omission(before=2, start=0, end=0.2, probability=0.9, heard="so")
    result = replace(SWAPPED, text="fine thanks\nhow are you", omissions=(gap,))
    assert pysubs2.load(str(write("a.srt", result)))[0].plaintext == "[+ so] how are you"
    assert corrected_text(result, {places.gap_place(2): "so"}) == "fine thanks\nso how are you"


def test_the_extent_and_the_gaps_go_by_time():
    assert places.extent(SWAPPED) == (0, pytest.approx(2.68))
    assert places.span_of(SWAPPED, places.gap_place(0)) == (1.08, 1.1)
    assert places.span_of(INSIDE, places.gap_place(2)) == (0.78, 0.8)
    assert places.span_of(INSIDE, places.gap_place(5)) == (1.08, 1.1)


def test_an_excerpt_has_the_words_that_are_said_around_its_place():
    result = numbered([0, 1, 10, *range(2, 10), 11])
    stretch = places.around(result, places.word_place(10), 0.1, 16)
    assert stretch == places.Stretch(0.42, 1.46, first=1, stop=11)


def test_the_timeline_has_words_that_are_typed_far_away(tmp_path):
    review = reviewed(tmp_path / "r.jsonl", [numbered([0, 1, 60, *range(2, 60)])], [])
    assert [one["written"] for one in passage_view(review, 0, places.word_place(1))["elsewhere"]] == ["w60"]


def test_a_clip_to_calibrate_on_holds_the_audio_of_its_words(tmp_path):
    (audio := tmp_path / "a.wav").touch()
    result = numbered(
        [*range(35), *range(50, 65), *range(35, 50), *range(65, 100)], audio_filepath=str(audio)
    )
    review = reviewed(tmp_path / "r.jsonl", [result], [{1: "w0", 199: "w99"}])
    clips = review_labels(review.journal, "en", pytest.fail).clips
    assert len(clips) == 2
    for clip, labelled in clips:
        heard = {word.word for word in result.words if 0 <= word.start - clip.offset < clip.duration}
        assert heard == set(labelled.text.split())
