import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reviewing import made_result, reviewed
from synthetic import SPEECH

from misheard import Failure, InputError, Omission
from misheard.formats.results.output import write_output
from misheard.review.labels import review_labels
from misheard.review.state import Conflict, Review
from misheard.review.views import passage_view, row_views

SAMPLES = Path(__file__).parents[1] / "samples/review"
RESULTS = [
    made_result("go to Ned", {0: (0.4, None), 2: (0.1, "ted")}),
    made_result(
        "do go", id="b", omissions=(Omission(before=1, start=0.4, end=0.5, probability=0.8, heard="not"),)
    ),
]


def test_decisions_of_format_1(tmp_path):
    review = Review(SAMPLES / "results.jsonl")
    assert (review.all_decisions(), review.stale) == ({0: {5: "Ted"}, 1: {2: "not", 3: "go"}}, 0)
    journal = shutil.copytree(SAMPLES, tmp_path / "later") / "results.jsonl.decisions"
    journal.write_text(journal.read_text().replace('"format": 1', '"format": 99'))
    with pytest.raises(InputError, match="upgrade"):
        Review(tmp_path / "later/results.jsonl")


def test_doubts_are_ranked_across_the_corpus_and_decisions_lower_the_expected_errors(tmp_path):
    review = reviewed(tmp_path / "r.jsonl", [RESULTS[0], Failure(id="x", error="no audio"), RESULTS[1]], [])
    ranked = list(zip(review.results.utterances, review.results.places, strict=True))
    assert ranked[:3] == [(0, 5), (1, 2), (0, 1)] and review.results.failures == ["no audio"]
    assert review.progress(0.5).expected == pytest.approx(0.9 + 0.8 + 0.6 + 0.03)
    review.decide(0, 5, "Ted", None), review.decide(0, 1, "go", None)
    progress = review.progress(0.3)
    assert (progress.doubts, progress.decided, progress.corrections) == (2, 1, 1)
    assert (progress.expected, progress.expected_beyond) == pytest.approx((0.83, 0.03))


def test_a_measure_gives_no_expected_errors(tmp_path):
    assert (
        reviewed(tmp_path / "r.jsonl", [replace(RESULTS[0], measure="npcm")], []).progress(0.5).expected
        is None
    )


@given(
    st.lists(st.tuples(st.integers(0, 1), st.integers(0, 4), st.sampled_from([None, "", "é"])), max_size=6),
    st.data(),
)
def test_a_file_cut_off_at_any_byte_holds_the_decisions_before_it_and_takes_more(
    tmp_path_factory, steps, data
):
    path = tmp_path_factory.mktemp("cut") / "r.jsonl"
    review = reviewed(path, RESULTS, [])
    review.journal.touch()
    states = {0: {}}
    for utterance, place, text in steps:
        review.decide(utterance, place, text, review.decisions(utterance).get(place))
        states[max(review.journal.stat().st_size - 1, 0)] = review.all_decisions()
    size = data.draw(st.integers(0, max(states) + 1) | st.sampled_from(sorted(states)))
    review.journal.write_bytes(review.journal.read_bytes()[:size])
    expected = states[max(end for end in states if end <= size)]
    again = Review(path)
    assert again.all_decisions() == expected
    again.decide(0, 6, "now", None)
    assert Review(path).all_decisions() == expected | {0: expected.get(0, {}) | {6: "now"}}


def test_a_decision_made_on_an_old_view_is_refused(tmp_path):
    review = reviewed(tmp_path / "r.jsonl", RESULTS, [{5: "Ted"}])
    with pytest.raises(Conflict):
        review.decide(0, 5, "Fred", None)
    assert Review(tmp_path / "r.jsonl").decisions(0) == {5: "Ted"}


def test_a_decision_that_cannot_be_written_does_not_count(tmp_path):
    review = reviewed(tmp_path / "r.jsonl", RESULTS, [])
    review.journal.mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        review.decide(0, 5, "Ted", None)
    assert review.all_decisions() == {}


def test_decisions_follow_their_text_when_it_is_checked_again(tmp_path):
    reviewed(tmp_path / "r.jsonl", RESULTS, [{5: "Ted"}, {2: "not"}])
    write_output(tmp_path / "r.jsonl", [made_result("do not go", id="b"), made_result("go to Ned")])
    review = Review(tmp_path / "r.jsonl")
    assert (review.all_decisions(), review.stale) == ({1: {5: "Ted"}}, 1)


def test_results_saved_by_powershell_open(tmp_path):
    write_output(path := tmp_path / "r.jsonl", RESULTS)
    path.write_text(path.read_text(), encoding="utf-16", newline="\r\n")
    assert Review(path).results.result(1) == RESULTS[1]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.jsonl", "", "has no result"),
        ("r.jsonl", '{"audio_filepath": "a.wav", "text": "a"}', "r.jsonl:1: is not a result"),
        (
            "r.jsonl",
            '{"format": 1, "text": "a", "words": [{"confidence": "high"}]}',
            "r.jsonl:1: is not a result",
        ),
        ("r.jsonl", '{"format": 2}', "upgrade"),
        ("r.jsonl.decisions", "nonsense\n", "decisions:1: is not a decision"),
    ],
)
def test_bad_files_are_named(tmp_path, name, content, message):
    write_output(tmp_path / "r.jsonl", RESULTS)
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        Review(tmp_path / "r.jsonl")


def test_labels_are_the_decisions_and_elsewhere_follow_the_present_probabilities(tmp_path):
    doubts = dict.fromkeys(range(10, 4000, 4), (0.7, None))
    long = made_result(
        "paris to do go " * 1000, doubts, audio_filepath=str(SPEECH / "go.opus"), duration=1201
    )
    decisions = {1: "Paris,", 3: "from", 6: "not"} | {2 * index + 1: "paris" for index in range(4, 2000, 20)}
    review = reviewed(tmp_path / "r.jsonl", [long, replace(long, id="untouched")], [decisions])
    labels = review_labels(review.journal, "en", pytest.fail)
    (clip, first), (second, _) = labels.clips[:2]
    assert {0, 1, 4} & first.wrong == {1} and first.missing == {3}
    assert first.reference.startswith("Paris, from do not go") and labels.decided == 102
    assert clip.offset + clip.duration == pytest.approx(second.offset)
    words = [(text, n in row.wrong) for _, row in labels.clips for n, text in enumerate(row.text.split())]
    assert 2000 <= len(words) + 20 < 2100
    assert np.mean([wrong for text, wrong in words if text == "do"]) == pytest.approx(0.3, abs=0.06)


def test_unclear_words_are_listed_after_the_doubts_and_skipped_doubts_come_first(tmp_path):
    doubts = {0: (None, None), 1: (0.6, None), 2: (0.1, None), 3: (0.7, None), 5: (0.2, None)}
    result = made_result("[music] a b c d e", doubts, unclear={3, 4})
    review = reviewed(tmp_path / "r.jsonl", [made_result("fine"), result], [{}, {11: "e"}])

    def listed(threshold):
        return [(row["rank"], row["written"]) for row in row_views(review, threshold, 0, 50)]

    assert listed(0.5) == [*enumerate("becd")] and listed(0.8) == [*enumerate("beacd")]
    assert [passage_view(review, 1, place, 0.5)["rank"] for place in (0, 3, 7)] == [None, None, 2]
    assert (review.next_open(0.5, 2), review.next_open(0.5, 3)) == (0, 3)
    review.decide(1, 5, "b", None), review.decide(1, 7, "sea", None)
    progress = review.progress(0.5)
    assert (progress.doubts, progress.decided, progress.unclear, progress.unclear_decided) == (2, 2, 2, 1)
    assert review.next_open(0.5, 1) == 3 and review.progress(0.8).unclear == 1
