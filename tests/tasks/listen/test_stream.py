import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soxr

import misheard
from misheard.audio.decode import load_audio

SPEECH = Path(__file__).parents[2] / "speech/commands"
LAMP = "set the kitchen lights to fifty percent"


def pcm(*parts, rate=16000):
    """Recordings by name, and seconds of faint hiss."""
    pieces = [
        load_audio(SPEECH / f"{p}.opus")[:] if isinstance(p, str) else np.zeros(int(p * 16000)) for p in parts
    ]
    samples = soxr.resample(np.concatenate(pieces), 16000, rate)
    return (samples * 20000 + np.random.default_rng(0).normal(0, 10, len(samples))).astype("<i2").tobytes()


def heard(listener, data, size):
    updates = [update for at in range(0, len(data), size) for update in listener.feed(data[at : at + size])]
    return updates + listener.finish()


@pytest.fixture(scope="module")
def grammar():
    return misheard.Grammar(["stop", "start", LAMP])


def test_commands_are_found_whatever_the_size_of_the_chunks(grammar):
    listener = misheard.Listener(grammar, sample_rate=44100)
    data = pcm(2, "lamp", 1.5, "shop", 1.5, "stop", rate=44100)
    updates = heard(listener, data, 333)
    assert updates == heard(listener, data, len(data))
    results = [update.result for update in updates if update.result]
    assert [(r.id, r.accepted and r.text) for r in results] == [("1", LAMP), ("2", False), ("3", "stop")]
    assert results[0].words[0].start == pytest.approx(2.2, abs=0.1)
    partials = [update.text for update in updates[: [u.result for u in updates].index(results[0])]]
    assert len([text for text in partials if LAMP.startswith(text) and text not in ("", LAMP)]) >= 2
    begun = next(update for update in updates if update.text.startswith("set the"))
    assert begun.result is None and " ".join(word.word for word in begun.words) == begun.text
    assert begun.words[0].start == pytest.approx(2.2, abs=0.1)
    assert 0.5 < begun.confidence <= max(word.confidence for word in begun.words) <= 1


def test_the_result_comes_at_the_pause_and_waits_longer_in_mid_sentence():
    listener = misheard.Listener(["stop", "start shop"])
    (final,) = [update for update in listener.feed(pcm("stop", 0.8)) if update.result]
    assert final.result.accepted and listener.finish() == []
    results = [update.result for update in heard(listener, pcm("start", 0.4, "shop"), 4000) if update.result]
    assert [(result.text, result.accepted) for result in results] == [("start shop", True)]


def test_memory_does_not_grow_with_the_stream(grammar):
    listener, minute = misheard.Listener(grammar), pcm(60)
    listener.feed(minute)
    tracemalloc.start()
    updates = [update for _ in range(5) for update in listener.feed(minute)]
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert updates == [] and kept < 500_000


def test_bad_chunks_are_refused(grammar):
    listener = misheard.Listener(grammar)
    with pytest.raises(misheard.UsageError, match="mono"):
        listener.feed(np.zeros((100, 2)))
    with pytest.raises(misheard.InputError, match="NaN"):
        listener.feed(np.array([np.nan]))
    assert listener.feed(b"") == listener.feed(b"\0") == listener.finish() == []
