import errno
from itertools import count, islice
from pathlib import Path
from threading import Event

import pytest

from misheard.batch.outcome import outcome_of
from misheard.batch.threads import shared_out
from misheard.errors import InputError, ModelError
from misheard.io import progress
from misheard.records import Utterance
from misheard.threads import in_threads

CLIP = Utterance(id="a", audio=Path("a.wav"))


def test_threads_keep_the_order_and_read_only_a_little_ahead():
    second_is_done, numbers = Event(), count()

    def work(number):
        assert number or second_is_done.wait(60)
        second_is_done.set()
        return -number

    assert list(islice(in_threads(work, numbers, 2), 50)) == [-number for number in range(50)]
    assert next(numbers) < 100


def test_threads_go_to_clips_before_networks():
    assert [shared_out(8, clips) for clips in (1, 2, 8, 100)] == [(1, 8), (2, 4), (8, 1), (8, 1)]


def failing(error, cause=None):
    def work(*_):
        error.__context__ = cause
        raise error

    return work


@pytest.mark.parametrize(("error", "message"), [(KeyError("x"), "KeyError"), (MemoryError(), "more memory")])
def test_a_fault_in_one_clip_is_that_clips_failure(error, message):
    failure = outcome_of(failing(error), CLIP, Path("/far"))
    assert failure.error.startswith("a.wav: ") and message in failure.error


def test_what_would_fail_every_clip_ends_the_run():
    with pytest.raises(ModelError):
        outcome_of(failing(ModelError("no weights")), CLIP)
    with pytest.raises(InputError, match="cache"):
        outcome_of(failing(InputError("cache: cannot be written"), OSError(errno.ENOSPC, "full")), CLIP)


def test_a_log_is_told_the_time_left_each_minute(monkeypatch, capsys):
    class Clock:
        monotonic = count(0, 30).__next__

    monkeypatch.setattr(progress, "time", Clock)
    assert list(progress.logged("abcde", 15, 10)) == list("abcde")
    assert capsys.readouterr().err.splitlines() == [
        "progress: 12 of 15 done, 0:01:30 left",
        "progress: 14 of 15 done, 0:00:30 left",
    ]
