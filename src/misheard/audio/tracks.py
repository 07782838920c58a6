"""Which of a file's sound tracks holds the speech, and which of a film's channels."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from av.stream import Disposition

from misheard.errors import InputError
from misheard.records import Floats
from misheard.text.codes import code_of_tag

WantedLanguage = str | Callable[[], str] | None
"""Telling a text's language is slow, so a function for it is called only if there are tracks to choose from."""

_ASIDES = Disposition.comment | Disposition.visual_impaired | Disposition.descriptions
_ASIDE_TITLE = re.compile(r"commentary|descripti", re.I)
_FAINTEST_CENTRE = 0.001  # of the loudest channel's energy
_HIGHEST_BASS_HZ = 250


def best_track(streams: Sequence[Any], language: str | None = None) -> int:
    """Counting from 1. The main sound outranks a commentary; then the language counts, and then the default flag."""

    def rank(at: int) -> tuple[bool, bool, bool]:
        stream = streams[at]
        is_aside = stream.disposition & _ASIDES or _ASIDE_TITLE.search(stream.metadata.get("title", ""))
        tag = (stream.language or "").lower()
        is_spoken = bool(language) and language in (tag, code_of_tag(tag))
        return not is_aside, is_spoken, bool(stream.disposition & Disposition.default)

    return max(range(len(streams)), key=rank) + 1


def chosen_stream(streams: Sequence[Any], track: int | None, name: object) -> Any:
    if not streams:
        raise InputError(f"{name}: has no audio track; give a recording with sound")
    if track is not None and not 1 <= track <= len(streams):
        listed = ", ".join(f"{at}{_described(one)}" for at, one in enumerate(streams[:20], 1))
        raise InputError(f"{name}: has no track {track}; give --track one of {listed}")
    return streams[(track or best_track(streams)) - 1]


def _described(stream: Any) -> str:
    facts = " ".join(filter(None, (stream.language, stream.metadata.get("title"))))
    return f" ({facts[:40]!r})" if facts else ""


def dialogue_channel(block: Floats, names: Sequence[str], rate: int) -> int | None:
    """The centre's number from 1, if `block` is surround sound and its centre is in use.

    FLAC calls any six channels 5.1, though they may be six people's microphones. True surround sound has only bass
    in its LFE channel.
    """
    if len(names) != len(block) or not {"FC", "LFE"} <= set(names):
        return None
    centre, bass = names.index("FC"), names.index("LFE")
    energy = block.var(axis=1)
    # A tone's steps from sample to sample grow with its pitch.
    steps = np.square(np.diff(block[bass])).sum() / block.shape[1]
    is_bass = steps <= (2 * np.pi * _HIGHEST_BASS_HZ / rate) ** 2 * energy[bass] + 1e-7 * energy.max()
    return centre + 1 if is_bass and energy[centre] > _FAINTEST_CENTRE * energy.max() else None
