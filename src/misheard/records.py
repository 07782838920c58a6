"""The frozen types that everything passes around."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from html import escape
from itertools import chain, groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.errors import InputError
from misheard.html_text import card_html, doubted_html, figure, kind_note, missing_html, unclear_html
from misheard.layout import spaces_around

RESULT_FORMAT = 1
SAMPLE_RATE = 16_000

Seconds = float
"""Time from the start of the audio file."""
Floats = NDArray[np.float32]
Ints = NDArray[np.int32]


@dataclass(frozen=True, kw_only=True)
class Phone:
    """`confidence` is the probability that this phone was said here. Times are None if it was not said."""

    phone: str
    start: Seconds | None
    end: Seconds | None
    confidence: float
    heard: str | None = None


@dataclass(frozen=True, kw_only=True)
class Omission:
    """Speech that the text lacks, before the word (or, inside a word, the phone) with index `before`.

    kind: for words, `content`, `filler`, `repeat`, `cut-off` or `aside`.
    """

    before: int
    start: Seconds
    end: Seconds
    probability: float
    heard: str | None = None
    kind: str | None = None  # written only when set


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """What may have been said in place of a word: one word, several, or "" for nothing."""

    text: str
    probability: float


@dataclass(frozen=True, kw_only=True)
class Word:
    """A token as typed. `confidence` is the probability that it was said here, or None for markup.

    alternatives: for a doubted word, the likeliest first.
    unclear: it is not doubted, but the audio there is too poor for a wrong word to have been caught.
    spoken, unchecked: only for `cut`. The reading that was said; or, for speech that has none, `masked` or `unchecked`.
    """

    word: str
    start: Seconds | None
    end: Seconds | None
    confidence: float | None
    heard: str | None = None
    phones: tuple[Phone, ...] = ()
    missing_phones: tuple[Omission, ...] = ()  # written only when there are some
    unclear: bool = False  # written only when true
    spoken: str | None = None  # written only when set, as is the next
    unchecked: str | None = None
    alternatives: tuple[Alternative, ...] = ()  # written only when there are some


@dataclass(frozen=True, kw_only=True)
class Cue:
    """A subtitle, interval or recogniser's segment: the words with `first <= index < stop`.

    start, end: the times that its file gives, which may be wrong.
    late: in a result, how long after its speech it comes; negative if before.
    settings: a subtitle's place on the screen, as WebVTT writes it.
    channel: in a result, the one that it was checked against, where each speaker has their own.
    """

    first: int
    stop: int
    start: Seconds | None = None
    end: Seconds | None = None
    speaker: str | None = None
    late: Seconds | None = None
    settings: str | None = None
    # No transcript gives it, so it stays out of the `repr` by which a stored run knows its utterances.
    channel: int | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Change:
    """`new` in place of `old`, the items `first <= index < stop` of the given text's `split()`. Either may be "".

    probability: that the new words are right. If they were chosen one by one, it is that of the least sure.
    start, end: the times of the new words, or of where the old ones stood.
    """

    first: int
    stop: int
    old: str
    new: str
    start: Seconds | None
    end: Seconds | None
    probability: float


@dataclass(frozen=True, kw_only=True)
class Source:
    """A text that `fix` was given. It is expected to have so many word `errors` in the `words` that were said."""

    errors: float
    words: int
    author: str | None = None  # written only when set


@dataclass(frozen=True, kw_only=True)
class Transcript:
    """A text, and what its file says about it. Cues and confidences count the items of `text.split()`.

    confidences: a recogniser's own, from 0 to 1, with None for a word that has none.
    format: what it was read as, such as "srt", "whisper" or "deepgram".
    """

    text: str
    cues: tuple[Cue, ...] = ()
    confidences: tuple[float | None, ...] | None = None
    format: str = "text"

    @property
    def speaker(self) -> str | None:
        """Who says all of it, if one person does."""
        speakers = {cue.speaker for cue in self.cues}
        return speakers.pop() if len(speakers) == 1 else None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The verdict on one utterance. `confidence` is the probability that its whole text is right."""

    id: str = ""
    audio_filepath: str | None = None
    text: str
    confidence: float
    accepted: bool
    words: tuple[Word, ...]
    omissions: tuple[Omission, ...] = ()
    slots: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # The rest are written only when set.
    offset: Seconds | None = None
    duration: Seconds | None = None
    speaker: str | None = None
    measure: str | None = None
    intent: str | None = None
    slot_confidences: Mapping[str, float] | None = None
    segments: tuple[Cue, ...] | None = None
    channel: int | None = None
    recording: str | None = None
    corpus: str | None = None
    transcript_filepath: str | None = None
    track: int | None = None
    language: str | None = None
    changes: tuple[Change, ...] | None = None  # only from `fix`, as is the next
    sources: tuple[Source, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON holds it."""
        values = _listed(self)
        for word in values["words"]:
            _drop_unset(word, "missing_phones", "unclear", "spoken", "unchecked", "alternatives")
        for omission in chain(
            values["omissions"], *(word.get("missing_phones", ()) for word in values["words"])
        ):
            _drop_unset(omission, "kind")
        for segment in values["segments"] or ():
            _drop_unset(segment, "settings", "channel")
        for source in values["sources"] or ():
            _drop_unset(source, "author")
        kept = {key: value for key, value in values.items() if value is not None or key == "audio_filepath"}
        return {"format": RESULT_FORMAT} | kept

    def _repr_html_(self) -> str:
        """For Jupyter: the text, with what is less likely than not, or unclear, marked."""
        gaps = {gap.before: gap for gap in self.omissions if gap.probability > 0.5}
        spaces = spaces_around([word.word for word in self.words], self.text)
        parts: list[tuple[str, str]] = []
        for first, stop in pairwise([0, *sorted(gaps), len(self.words)]):
            parts += _words_html(self.words[first:stop], spaces[first:stop], self.measure)
            if gap := gaps.pop(stop, None):
                note = f"{figure(gap.probability, self.measure)} left out{kind_note(gap.kind)}"
                parts.append((spaces[stop], missing_html(gap.heard, note)))
        name = self.measure or "chance that all is right"
        verdict = (
            f"{'accepted' if self.accepted else 'doubted'} · {name} {figure(self.confidence, self.measure)}"
        )
        remarks = [f"intent: {self.intent}"] if self.intent else []
        remarks += [f"{slot}: {value}" for slot, value in self.slots.items()]
        remarks += [f"warning: {text}" for text in self.warnings]
        marked = "".join(space + part for space, part in parts).lstrip()
        return card_html(self.id, verdict, self.text, marked, remarks)


def _drop_unset(values: dict[str, Any], *names: str) -> None:
    for name in names:
        if values[name] in (None, False, []):
            del values[name]


def _words_html(
    words: Sequence[Word], spaces: Sequence[str], measure: str | None
) -> Iterator[tuple[str, str]]:
    """Each part, after the space that stands before it."""
    noted = [(space, word, _doubt_note(word, measure)) for space, word in zip(spaces, words, strict=True)]
    for is_unclear, group in groupby(noted, lambda one: one[1].unclear and not one[2]):
        run = list(group)
        if is_unclear:
            yield (
                run[0][0],
                unclear_html("".join(space + word.word for space, word, _ in run).lstrip(), "unclear"),
            )
            continue
        for space, word, note in run:
            yield space, doubted_html(word.word, note) if note else escape(word.word)


def _doubt_note(word: Word, measure: str | None) -> str:
    """Empty for a word that is not doubted."""
    if word.confidence is not None and word.confidence < 0.5:
        heard = f", heard {word.heard}" if word.heard else ", not said" if word.start is None else ""
        return figure(word.confidence, measure) + heard
    return ", ".join(
        f"/{one.phone}/ {figure(one.confidence, measure)}" for one in word.phones if one.confidence < 0.5
    )


def _listed(value: Any) -> Any:
    """Several times quicker than `asdict`, which copies every number."""
    if value is None or isinstance(value, (str, float, int, np.generic)):
        return value
    if isinstance(value, tuple | list):
        return [_listed(item) for item in value]
    fields = value if isinstance(value, Mapping) else vars(value)
    return {key: _listed(item) for key, item in fields.items()}


@dataclass(frozen=True, kw_only=True)
class Failure:
    """An utterance that could not be done."""

    id: str
    error: str

    def to_dict(self) -> dict[str, Any]:
        return {"format": RESULT_FORMAT} | asdict(self)


@dataclass(frozen=True, kw_only=True)
class Texts:
    """All the transcripts of one utterance, and who wrote each.

    fault: why a row's could not be read. Only `fix` needs them, so only it fails.
    """

    transcripts: tuple[Transcript, ...] = ()
    authors: tuple[str | None, ...] = ()
    fault: str | None = None


@dataclass(frozen=True, kw_only=True)
class Utterance:
    """One item of a corpus. It carries no labels, so scoring cannot read them.

    channel, track: count from 1.
    language: as the corpus names it.
    recording: what the corpus calls the audio, if it has a name for it.
    document: `text` with its cues and confidences, if it came from a file of its own.
    document_path: that file, if no corpus leads to it.
    """

    id: str
    audio: Path
    text: str | None = None
    offset: Seconds = 0.0
    duration: Seconds | None = None
    speaker: str | None = None
    phones: str | None = None
    channel: int | None = None
    recording: str | None = None
    document: Transcript | None = None
    document_path: str | None = None
    # These stay out of the `repr` by which a stored run knows its utterances, since older runs lack them.
    track: int | None = field(default=None, repr=False)
    language: str | None = field(default=None, repr=False)
    texts: Texts | None = field(default=None, repr=False)

    def transcript(self) -> str:
        if self.text is None:
            raise InputError(f'{self.audio}: has no "text" in the manifest; add its transcript')
        return self.text


@dataclass(frozen=True, eq=False)
class Posteriorgram:
    """For each frame, a probability for each label.

    log_probs: (frames, labels) float32 natural logs; each row sums to 1 as probabilities.
    silence: the column of silence, or of the blank if `ctc`.
    log_priors: (labels,) how often each label occurred in training, if known.
    """

    log_probs: Floats
    labels: tuple[str, ...]
    frame_seconds: float = 0.02
    silence: int = 0
    log_priors: Floats | None = None
    ctc: bool = False

    def __len__(self) -> int:
        return len(self.log_probs)

    def log_prior(self, label: int) -> float:
        """Unknown priors count as equal."""
        return float(-np.log(len(self.labels)) if self.log_priors is None else self.log_priors[label])

    def scaled_likelihoods(self) -> Floats:
        """Log posteriors less log priors: (frames, labels)."""
        return self.log_probs - np.array(
            [self.log_prior(label) for label in range(len(self.labels))], np.float32
        )


@dataclass(frozen=True)
class Segment:
    """A posteriorgram's column `label` over frames `start <= t < end`."""

    label: int
    start: int
    end: int
