"""Recognise a command from a grammar, and say how likely it is to be what was said."""

from misheard.acoustic.clip import MOST_FRAMES
from misheard.audio.decode import Audio
from misheard.audio.spectrum import frame_count
from misheard.errors import InputError
from misheard.model import Model
from misheard.records import Result, Seconds
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.listen.grammar import Grammar, GrammarSource
from misheard.tasks.listen.judge import Judge, ListenOptions


def listen(
    grammar: Grammar | GrammarSource,
    audio: Audio,
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    track: int | None = None,
    measure: str | None = None,
    threshold: float | None = None,
) -> Result:
    """The sentence of `grammar` that is nearest to `audio`. Act on it only if the result is `accepted`.

    `grammar` is a Grammar, a path or a list of phrases. `audio` is a file, or an array with its `sample_rate`,
    and holds one command in at most 30 s. `threshold` is 0.5 unless a `measure` has its own.
    """
    options = ListenOptions(measure, threshold)
    given = AudioInput(audio, sample_rate, offset, duration, channel)
    judge = Judge.of(grammar, model, options)
    return listened(given.on_track(track, judge.model.language), judge)


def listened(given: AudioInput, judge: Judge) -> Result:
    recording = given.load()
    if frame_count(len(recording)) > MOST_FRAMES:
        raise InputError(
            f"{recording.name}: lasts {recording.duration:.0f} s, and one command is at most 30 s; "
            "use --stream, or a Listener, to find each command in it"
        )
    return judge(
        recording[:],
        recording.start,
        offset=given.offset or None,
        duration=round(recording.duration, 3),
        warnings=(*judge.warnings, *recording.warnings),
        **given.origin,
    )
