"""Where opinions come from: the networks on a recording, or a posteriorgram made elsewhere."""

from dataclasses import replace

from misheard.acoustic.adapt import as_letters, as_phones, with_frames_of
from misheard.acoustic.model import Hearing
from misheard.audio.recording import Recording
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count
from misheard.calibration.evidence import Opinions
from misheard.errors import InputError
from misheard.lazy import lazy
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Posteriorgram, Seconds

FRAME_SECONDS = FRAME_SAMPLES / SAMPLE_RATE


class RecordingSource:
    """With `phones_only`, the dearer networks stay silent."""

    frame_seconds = FRAME_SECONDS

    def __init__(self, recording: Recording, model: Model, phones_only: bool = False) -> None:
        self._recording = recording
        self._acoustic = acoustic = model.acoustic
        self.start, self.duration, self.frames = (
            recording.start,
            recording.duration,
            frame_count(len(recording)),
        )
        self.warnings = recording.warnings
        self.has_phones = acoustic.network is not None
        self.labels = (acoustic.network.card if acoustic.network else acoustic.letters).labels  # type: ignore[union-attr]
        self._names = model.opinions[:1] if phones_only else model.opinions

    @lazy
    def whole(self) -> Posteriorgram:
        return self._acoustic.posteriorgram(self._recording, letters=not self.has_phones)

    def hear(self, start: int, end: int) -> Hearing:
        return self._acoustic.hear(self._recording[start * FRAME_SAMPLES : end * FRAME_SAMPLES])

    def opinions(self, start: int, end: int) -> Opinions:
        return self.opinions_of(self.hear(start, end))

    def opinions_of(self, hearing: Hearing) -> Opinions:
        return Opinions(
            hearing.phones if "phones" in self._names else None,
            hearing.decoding if "decoder" in self._names else None,
            hearing.letters if "letters" in self._names else None,
        )


class PosteriorgramSource:
    """The calibrators expect 20 ms frames. A plain measure does not, so `as_given` keeps the frames."""

    def __init__(
        self, given: Posteriorgram, offset: Seconds, duration: Seconds | None, model: Model, as_given: bool
    ) -> None:
        first = round(offset / given.frame_seconds)
        last = None if duration is None else first + round(duration / given.frame_seconds)
        given = replace(given, log_probs=given.log_probs[first:last])
        if not len(given):
            raise InputError(
                "the posteriorgram has no frames in the part asked for; check offset and duration"
            )
        self.start = first * given.frame_seconds
        letters = as_letters(given)
        self.has_phones = letters is None
        adapted = as_phones(given, model.lexicon.phones) if letters is None else letters
        self.whole = adapted if as_given else with_frames_of(adapted, FRAME_SECONDS)
        self.labels, self.frames, self.frame_seconds = (
            adapted.labels,
            len(self.whole),
            self.whole.frame_seconds,
        )
        self.duration = len(given) * given.frame_seconds
        self.warnings = [] if as_given else ["the probabilities were calibrated for another acoustic model"]

    def opinions(self, start: int, end: int) -> Opinions:
        part = replace(self.whole, log_probs=self.whole.log_probs[start:end])
        return Opinions(phones=part) if self.has_phones else Opinions(letters=part)


Source = RecordingSource | PosteriorgramSource
