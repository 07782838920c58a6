import sys
from contextlib import nullcontext
from itertools import islice
from types import SimpleNamespace

import pytest

from misheard.audio.microphone import Microphone
from misheard.errors import UsageError


def test_blocks_arrive_in_order_and_a_loss_is_reported_once(monkeypatch):
    def stream(callback, **_):
        for index in range(4):
            callback(bytes([index]), 1, None, SimpleNamespace(input_overflow=index > 0))
        return nullcontext()

    device = SimpleNamespace(
        query_devices=lambda kind: {"default_samplerate": 48000.0},
        RawInputStream=stream,
        PortAudioError=OSError,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", device)
    microphone, warnings = Microphone(), []
    assert list(islice(microphone.chunks(warnings.append), 4)) == [b"\0", b"\1", b"\2", b"\3"]
    assert microphone.sample_rate == 48000 and len(warnings) == 1


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with pytest.raises(UsageError, match=r"misheard\[microphone\]"):
        Microphone()
