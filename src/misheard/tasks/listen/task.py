"""Recognise a command from a grammar, and say how likely it is to be what was said."""

from dataclasses import replace
from pathlib import Path

from misheard.acoustic.encoder import MOST_FRAMES
from misheard.audio.decode import Audio, load_audio
from misheard.audio.spectrum import frame_count
from misheard.errors import InputError, UsageError
from misheard.model import Model
from misheard.records import Result, Seconds
from misheard.tasks.listen.grammar import Grammar, Source, compiled
from misheard.tasks.listen.judge import Judge, check_choices

__all__ = ["Grammar", "listen"]


def listen(
    grammar: Grammar | Source,
    audio: Audio,
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    measure: str | None = None,
    threshold: float | None = None,
) -> Result:
    """The sentence of `grammar` that is nearest to `audio`. Act on it only if the result is `accepted`.

    `grammar` is a Grammar, a path or a list of phrases. `audio` is a file, or an array with its `sample_rate`,
    and holds one command in at most 30 s. `threshold` is 0.5 unless a `measure` has its own.
    """
    check_choices(measure, threshold)
    if not (offset >= 0 and (duration is None or duration >= 0)):
        raise UsageError("offset and duration are seconds; give numbers from 0 up")
    recogniser, model, warnings = compiled(grammar, model)
    recording = load_audio(audio, sample_rate=sample_rate, offset=offset, duration=duration, channel=channel)
    if frame_count(len(recording)) > MOST_FRAMES:
        raise InputError(
            f"{recording.name}: lasts {recording.duration:.0f} s, and one command is at most 30 s; "
            "use --stream, or a Listener, to find each command in it"
        )
    result = Judge(recogniser, model, measure, threshold)(recording[:], recording.start)
    path = Path(audio) if isinstance(audio, str | Path) else None
    return replace(
        result,
        id=path.stem if path else "",
        audio_filepath=str(path) if path else None,
        offset=offset or None,
        duration=round(recording.duration, 3),
        warnings=(*warnings, *recording.warnings),
    )
