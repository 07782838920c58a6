"""What every timed format is read into first, and how that becomes a Transcript."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from misheard.records import Cue, Seconds, Transcript

PAUSE: Seconds = 0.7
_LONGEST: Seconds = 12.0
SENTENCE_END = re.compile(r"(?<!\b[A-Z])(?<!\b(?:Mr|Ms|Dr|St))(?<!\bMrs)[.?!。？！][\"”’')]*$")
_NOT_LETTERS = re.compile(r"[\W_]+")


@dataclass(frozen=True, slots=True)
class TimedWord:
    text: str
    start: Seconds | None = None
    end: Seconds | None = None
    confidence: float | None = None
    speaker: str | None = None


@dataclass(frozen=True, slots=True)
class Passage:
    """`words` may be spelled and split otherwise than `text`. `channel` counts from 1."""

    text: str
    start: Seconds | None = None
    end: Seconds | None = None
    speaker: str | None = None
    words: Sequence[TimedWord] = ()
    channel: int | None = None
    settings: str | None = None


def passage_of(words: Sequence[TimedWord], text: str | None = None, channel: int | None = None) -> Passage:
    """With the times and speaker of its words; and their text, unless there is a better one."""
    return Passage(
        text=" ".join(word.text.strip() for word in words) if text is None else text,
        start=min((word.start for word in words if word.start is not None), default=None),
        end=max((word.end for word in words if word.end is not None), default=None),
        speaker=words[0].speaker if words else None,
        words=words,
        channel=channel,
    )


def grouped(words: Iterable[TimedWord], channel: int | None = None) -> list[Passage]:
    """Passages for a format that has only words: cut at a new speaker, a sentence's end or a pause."""
    groups: list[list[TimedWord]] = []
    for word in words:
        if not groups or _opens_passage(word, groups[-1]):
            groups.append([])
        groups[-1].append(word)
    return [passage_of(group, channel=channel) for group in groups]


def as_passages(pieces: Sequence[TimedWord]) -> list[Passage]:
    """For a format whose pieces may be single words or whole segments."""
    if all(len(piece.text.split()) <= 1 for piece in pieces):
        return grouped(piece for piece in pieces if piece.text.strip())
    return [Passage(piece.text, piece.start, piece.end, piece.speaker) for piece in pieces]


def _opens_passage(word: TimedWord, group: Sequence[TimedWord]) -> bool:
    first, last = group[0], group[-1]
    if word.speaker != last.speaker or SENTENCE_END.search(last.text[-20:]):
        return True
    if word.start is None or last.end is None or first.start is None:
        return False
    return word.start - last.end >= PAUSE or word.start - first.start >= _LONGEST


def on_channel(passages: Sequence[Passage], channel: int | None) -> Sequence[Passage]:
    """One side of a call; or all sides in time order, each a speaker."""
    if len({passage.channel for passage in passages} - {None}) < 2:
        return passages
    if channel is not None:
        return [passage for passage in passages if passage.channel in (channel, None)]
    named = (replace(one, speaker=one.speaker or f"channel {one.channel}") for one in passages)
    return in_time_order(named)


def in_time_order(passages: Iterable[Passage]) -> list[Passage]:
    return sorted(passages, key=lambda passage: passage.start or 0.0)


def assemble(passages: Iterable[Passage], format: str) -> Transcript:
    """Each passage starts a line. Those without text are left out."""
    texts, cues = [], []
    confidences: list[float | None] = []
    for passage in passages:
        if not (tokens := passage.text.split()):
            continue
        texts.append(passage.text.strip())
        cues.append(
            Cue(
                first=len(confidences),
                stop=len(confidences) + len(tokens),
                start=_rounded(passage.start),
                end=_rounded(passage.end),
                speaker=passage.speaker,
                settings=passage.settings,
            )
        )
        confidences += _confidences(tokens, passage.words)
    given = [value for value in confidences if value is not None]
    # Log scores and percentages are not probabilities. Some recognisers round a little above 1.
    usable = given and min(given) >= 0 and max(given) <= 1.01
    return Transcript(
        text="\n".join(texts),
        cues=tuple(cues) if any(cue.start is not None or cue.speaker for cue in cues) else (),
        confidences=tuple(value and min(value, 1.0) for value in confidences) if usable else None,
        format=format,
    )


def _rounded(time: Seconds | None) -> Seconds | None:
    return None if time is None else round(time, 6) + 0.0


def _confidences(tokens: Sequence[str], words: Sequence[TimedWord]) -> list[float | None]:
    """A token that stands for several words, as "$25" for "twenty five dollars", gets their lowest."""
    if all(word.confidence is None for word in words):
        return [None] * len(tokens)
    if [word.text.strip() for word in words] == tokens:
        return [word.confidence for word in words]
    from rapidfuzz.distance import Levenshtein

    shown = [(index, key) for index, token in enumerate(tokens) if (key := _letters(token))]
    said = [(word.confidence, key) for word in words if (key := _letters(word.text))]
    # Neighbouring edits are one rewriting.
    runs: list[tuple[bool, list[int], list[float | None]]] = []
    for edit in Levenshtein.opcodes([key for _, key in shown], [key for _, key in said], score_hint=32):
        same = edit.tag == "equal"
        if not runs or same or runs[-1][0]:
            runs.append((same, [], []))
        runs[-1][1].extend(index for index, _ in shown[edit.src_start : edit.src_end])
        runs[-1][2].extend(value for value, _ in said[edit.dest_start : edit.dest_end])
    found: list[float | None] = [None] * len(tokens)
    for same, places, values in runs:
        lowest = min((value for value in values if value is not None), default=None)
        for place, value in zip(places, values if same else [lowest] * len(places), strict=True):
            found[place] = value
    return found


def _letters(text: str) -> str:
    return _NOT_LETTERS.sub("", text).casefold()
