import errno
import tracemalloc
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from threading import current_thread

import numpy as np
import pytest

import misheard
from misheard import interruption
from misheard.acoustic.encoder import Encoder
from misheard.audio.decode import load_audio
from misheard.records import Posteriorgram
from misheard.tasks.verify import speech as speech_module
from misheard.tasks.verify.speech import Speech
from misheard.witnesses.phones import PhoneWitness

SPEECH = Path(__file__).parents[2] / "speech"


def test_the_encoder_hears_each_window_once_and_threads_change_nothing(monkeypatch):
    sentence = np.pad(load_audio(SPEECH / "go.opus")[:], 48_000)
    count = 3
    samples = np.tile(sentence, count)
    text = "(laughs) " + "please do not go into the kitchen " * count
    passes, run = [], Encoder.run

    def counted(encoder, own, frames):
        passes.append((len(own), current_thread().name))
        return run(encoder, own, frames)

    monkeypatch.setattr(Encoder, "run", counted)
    monkeypatch.setattr(speech_module, "_WORTH_SHARING", 0)
    results = []
    for threads in (1, 2):
        passes.clear()
        own = misheard.Model(quality="fast", language="en", threads=threads)
        results.append(misheard.verify(samples, text, sample_rate=16000, model=own, level="phone"))
        assert sum(length for length, _ in passes) == len(samples)
        assert len({name for _, name in passes}) == threads
    assert results[0] == results[1]
    assert [word.word for word in results[0].words[1:] if word.confidence < 0.5] == ["kitchen"] * count


@dataclass(eq=False)
class StandIn:
    """A network whose hidden output is twice as large as the encoder's."""

    passes: int = 0
    labels = ("SIL", "A")

    def hidden(self, clip):
        def run():
            samples = clip.samples
            self.passes += 1
            return np.tile(samples[::320, None], 1024)

        return clip.once("hidden", run)

    def posteriorgram(self, clip):
        return clip.once(self, lambda: Posteriorgram(self.hidden(clip)[:, :2].copy(), self.labels))


def noise(minutes, lanes=1):
    samples = np.resize(np.random.default_rng(0).normal(size=99_991).astype(np.float32), minutes * 60 * 16000)
    network, frames = StandIn(), minutes * 3000
    witnesses = (PhoneWitness("phones", network),)
    speech = Speech(
        witnesses=witnesses, audio=samples, start=0, duration=minutes * 60, frames=frames, lanes=lanes
    )
    return speech, network


def test_what_the_networks_made_does_not_pile_up_in_memory():
    peaks = []
    for minutes in (2, 6):
        speech, network = noise(minutes)
        tracemalloc.start()
        speech.whole()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        first = network.hidden(speech.clip(*speech.edges[:2]))
        assert network.passes == len(speech.edges) - 1 and len(first) == speech.edges[1]
    assert peaks[1] - peaks[0] < 4e6  # the outputs grow by 49 MB


def test_a_full_disk_costs_only_time(monkeypatch):
    (roomy, _), (speech, network) = noise(1), noise(1)
    expected, write = roomy.whole().log_probs, np.lib.format.write_array

    def filling(*arguments, **options):
        if network.passes > 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(*arguments, **options)

    monkeypatch.setattr(np.lib.format, "write_array", filling)
    assert np.array_equal(speech.whole().log_probs, expected)
    again = network.posteriorgram(speech.clip(*speech.edges[:2])).log_probs
    assert network.passes == len(speech.edges) and np.allclose(again, expected[: len(again)], atol=1e-3)


def test_a_request_to_stop_reaches_every_thread():
    speech, network = noise(10, lanes=2)

    def check():
        if network.passes > 3:
            raise InterruptedError

    context = copy_context()
    context.run(interruption.check.set, check)
    with pytest.raises(InterruptedError):
        context.run(speech.whole)
    assert network.passes < 7
