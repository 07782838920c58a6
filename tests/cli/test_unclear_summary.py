"""The last words of a run, whose results are made by hand."""

from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer
from reviewing import made_result

from misheard.batch.job import Job
from misheard.batch.model_choice import ModelChoice
from misheard.calibration.promise import Promise
from misheard.cli.options import Run
from misheard.cli.run import Delivery, carry_out
from misheard.formats.corpora.listing import Listing
from misheard.records import Utterance

TOLD = "unclear: {} could not be checked because the audio is too poor"


@dataclass(frozen=True)
class Canned:
    unclear: list[int]  # a run stores its settings as JSON, in which a tuple comes back as a list

    def prepare(self, *_):
        doubts = {0: (0.1, None), 1: (0.7, None)}
        return lambda item, _: made_result("a b c d e", doubts, unclear=self.unclear, id=item.id)


@pytest.fixture
def told(capsys):
    def told(count=1, unclear=(1, 2), has_better=False, promise=None, **options):
        items = Listing.of([Utterance(id=str(number), audio=Path("a.wav")) for number in range(count)])
        model = SimpleNamespace(language="en", warnings=(), has_better_quality=has_better)
        delivery = Delivery(print, promise.threshold if promise else 0.5, promise)
        with pytest.raises(typer.Exit):
            carry_out(Job(Canned(list(unclear)), ModelChoice()), model, items, Run(**options), delivery)
        return capsys.readouterr().err.splitlines()

    return told


def test_one_line_tells_of_unclear_words_and_of_a_better_quality_if_there_is_one(told):
    line = TOLD.format("2 of 5 words (40.0%)")
    assert told() == [line]
    assert told(has_better=True) == [line + "; try --quality best"]
    assert told(unclear=(), has_better=True) == []


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
def test_a_resumed_run_counts_what_was_done_before(told, tmp_path, name):
    output, line = tmp_path / name, TOLD.format("6 of 15 words (40.0%)")
    assert told(3, output=output)[-1] == line
    if name == "out.jsonl":
        output.write_text(output.read_text().partition("\n")[0] + "\n")
    assert told(3, output=output, resume=True)[-1] == line


def test_a_promise_leaves_each_unclear_word_to_review_once(told):
    first, second = told(promise=Promise(0.01, 0.8, 0.9, "these"))
    assert first == TOLD.format("1 of 5 words (20.0%)")
    assert second.endswith("3 of 5 words (60.0%) are left to review.")
