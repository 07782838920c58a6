"""Where a stream's audio comes from, and its results as they become final."""

import os
import signal
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from misheard.audio.microphone import Microphone
from misheard.cli.listen_view import show_partial
from misheard.cli.messages import warn
from misheard.errors import InputError, UsageError
from misheard.records import SAMPLE_RATE, Result
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.listen.stream import Listener, Update
from misheard.tasks.listen.stream_input import Chunk

_FILE_SIGNATURES = (b"RIFF", b"OggS", b"fLaC", b"FORM", b"NIST", b"\x1aE\xdf\xa3")


def open_stream(
    source: Path | None, sample_rate: int | None, channel: int | None, track: int | None, language: str
) -> tuple[Iterable[Chunk], int]:
    """The chunks and their sample rate. No `source` is the microphone, and `-` is standard input."""
    if source is None:
        microphone = Microphone()
        return microphone.chunks(warn), microphone.sample_rate
    if str(source) == "-":
        if sys.stdin.isatty():
            raise UsageError("standard input is a terminal; pipe 16-bit mono PCM in, or use --microphone")
        return _standard_input(), sample_rate or SAMPLE_RATE
    recording = AudioInput(source, channel=channel).on_track(track, language).load()
    for warning in recording.warnings:
        warn(f"{source}: {warning}")
    return (recording[at : at + SAMPLE_RATE] for at in range(0, len(recording), SAMPLE_RATE)), SAMPLE_RATE


def _standard_input() -> Iterator[bytes]:
    start = b""
    while chunk := os.read(sys.stdin.fileno(), 1 << 16):
        start += chunk[: 4 - len(start)]
        if start in _FILE_SIGNATURES:
            raise InputError(
                "standard input: is an audio file, not raw PCM; give its path, or send raw samples (arecord -t raw)"
            )
        yield chunk


def final_results(listener: Listener, chunks: Iterable[Chunk], path: Path | None) -> Iterator[Result]:
    """Ctrl-C ends the stream as its end would, so that what was heard is kept. A second one stops at once."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def updates() -> Iterator[Update]:
        signal.signal(signal.SIGINT, interrupt)
        for chunk in chunks:
            yield from listener.feed(chunk)
            if interrupted:
                break
        yield from listener.finish()

    for update in updates():
        show_partial("" if update.result else update.text, update.confidence)
        if update.result:
            yield replace(update.result, audio_filepath=str(path)) if path else update.result
