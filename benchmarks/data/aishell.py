"""Reads AISHELL-1: the publisher's sample of two speakers, which our list comes from, or else the whole corpus."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from misheard.io.files import read_text

from .corpora import Corpora, Corpus, Unavailable
from .output import Clip
from .reading import entry, keyed_lines, samples_of

SAMPLE = Corpus("AISHELL-1's sample", "S0150/S0150_mic")
WHOLE = Corpus("AISHELL-1", "transcript/aishell_transcript_v0.8.txt")
_SPEAKER = slice(6, 11)  # of a clip's name


def reader(corpora: Corpora) -> Callable[[str], Clip]:
    with suppress(Unavailable):
        return partial(_from_sample, corpora.find(SAMPLE))
    path = corpora.find(WHOLE) / WHOLE.landmark
    return partial(_from_whole, path, keyed_lines(path))


def _from_sample(root: Path, name: str) -> Clip:
    audio = root / name[_SPEAKER] / f"{name[_SPEAKER]}_mic/{name}.wav"
    return _clip(audio, read_text(audio.with_suffix(".txt")))


def _from_whole(path: Path, texts: dict[str, str], name: str) -> Clip:
    places = [
        path.parents[1] / f"wav/{part}/{name[_SPEAKER]}/{name}.wav" for part in ("train", "dev", "test")
    ]
    return _clip(next(filter(Path.exists, places), places[0]), entry(texts, name, path))


def _clip(audio: Path, text: str) -> Clip:
    return samples_of(audio), {"speaker": audio.name[_SPEAKER], "text": "".join(text.split())}
