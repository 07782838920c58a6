"""A result as phrases: the stretches between pauses, which a clip takes whole or not at all."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import regex

from misheard.formats.results.marks import end_of, likely_omissions
from misheard.layout import is_unspaced
from misheard.records import Result, Seconds, Word

FAULTS = ("masked", "unchecked", "doubted", "missing", "unclear", "mixed")
"""Why a phrase cannot be used. One with several faults counts under the first."""
PAUSE_BY_PHONES: Seconds = 0.1
PAUSE_BY_LETTERS: Seconds = 0.3
"""The shortest pauses. A letter model marks only a moment of each sound, so it leaves gaps in running speech."""
# Such a script does not show where a word ends, and a short silence may be a consonant inside one.
_MORE_IF_UNSPACED: Seconds = 0.2
_MARGIN: Seconds = 0.2
_CLOSES = regex.compile(r"[\p{Po}\p{Pe}\p{Pf}\p{Pd}]+")


@dataclass(frozen=True, kw_only=True)
class Phrase:
    """The words with `first <= index < stop`, said from `start` to `end`.

    opens, closes: where a clip would begin and end, a little way into the pauses.
    passage: a number that it shares with the phrases that may be in one clip with it.
    """

    start: Seconds
    end: Seconds
    opens: Seconds
    closes: Seconds
    first: int = 0
    stop: int = 0
    passage: int = 0
    fault: str | None = None


@dataclass(frozen=True)
class Voice:
    speaker: str | None
    channel: int | None


@dataclass(frozen=True)
class _Sound:
    """A word with its `index`, or speech that the text does not spell out."""

    start: Seconds
    end: Seconds
    fault: str | None
    index: int | None = None


def voices_of(result: Result) -> list[Voice]:
    """For each word."""
    voices = [Voice(result.speaker, result.channel)] * len(result.words)
    for cue in result.segments or ():
        voice = Voice(cue.speaker or result.speaker, cue.channel or result.channel)
        voices[cue.first : cue.stop] = [voice] * (cue.stop - cue.first)
    return voices


def phrases_by_channel(
    result: Result, voices: Sequence[Voice], threshold: float, pause: Seconds
) -> list[list[Phrase]]:
    """Each in order of time, parted by at least `pause`. The sides of a call do not disturb each other."""
    passages = list(_passages(result.words, voices))
    channels = dict.fromkeys(voice.channel for voice in voices) or [result.channel]
    return [
        list(_phrases(result, passages, _sounds(result, own, threshold), pause))
        for own in ([at for at, voice in enumerate(voices) if voice.channel == one] for one in channels)
    ]


def _passages(words: Sequence[Word], voices: Sequence[Voice]) -> Iterator[int]:
    """For each word. A passage ends with its speaker's turn, and at a label, a note or a word that was not said."""
    passage = 0
    for at, word in enumerate(words):
        is_break = word.start is None and not _is_sign(word)
        passage += is_break or voices[at] != voices[max(at - 1, 0)]
        yield passage


def _is_sign(word: Word) -> bool:
    """Such as a dash, or a `€` that is read with its number. `>>` marks a new speaker."""
    is_silent = word.confidence is None and not word.unchecked
    return is_silent and not any(map(str.isalpha, word.word)) and ">>" not in word.word


def _sounds(result: Result, indices: Sequence[int], threshold: float) -> Iterator[_Sound]:
    """All the speech on the channel that has the words with these `indices`."""
    last_end, unplaced = result.offset or 0.0, None
    for at in indices:
        word = result.words[at]
        if word.start is None or word.end is None:
            unplaced = unplaced or word.unchecked
            continue
        # Speech that has no times may lie anywhere between its neighbours, so that is no pause.
        if unplaced:
            yield _Sound(min(last_end, word.start), max(last_end, word.start), unplaced)
        # A mask that is attached to a word, as in "well,[inaudible]", may be on either side of it.
        unplaced = word.unchecked if word.confidence is not None else None
        start = min(last_end, word.start) if unplaced else word.start
        yield _Sound(start, word.end, _fault(word, threshold), at)
        last_end = word.end
    if unplaced:
        yield _Sound(last_end, end_of(result), unplaced)
    # Between the two sides' turns, a result does not say on which channel the speech was.
    gaps = {at + side for at in indices for side in (0, 1)} or {0}
    for omission in likely_omissions(result, threshold):
        if omission.before in gaps:
            yield _Sound(omission.start, omission.end, "missing")


def _fault(word: Word, threshold: float) -> str | None:
    if word.unchecked or word.confidence is None:
        return word.unchecked or "unchecked"
    return "doubted" if word.confidence < threshold else "unclear" if word.unclear else None


def _phrases(
    result: Result, passages: Sequence[int], sounds: Iterable[_Sound], pause: Seconds
) -> Iterator[Phrase]:
    groups = list(_between_pauses(result.words, sounds, pause))
    spans = [(group[0].start, max(sound.end for sound in group)) for group in groups]
    middles = [(end + start) / 2 for (_, end), (start, _) in pairwise(spans)]
    limits = pairwise([result.offset or 0.0, *middles, end_of(result)])
    for group, (start, end), (earliest, latest) in zip(groups, spans, limits, strict=False):
        opens, closes = round(max(start - _MARGIN, earliest), 3), round(min(end + _MARGIN, latest), 3)
        phrase = Phrase(start=start, end=end, opens=opens, closes=closes)
        indices = [sound.index for sound in group if sound.index is not None]
        faults = {sound.fault for sound in group} | set(_faults_between(result.words, passages, indices))
        if fault := next((fault for fault in FAULTS if fault in faults), None):
            yield replace(phrase, fault=fault)
        else:
            first, stop = _with_signs(result.words, passages, indices[0], indices[-1] + 1)
            yield replace(phrase, first=first, stop=stop, passage=passages[indices[0]])


def _between_pauses(
    words: Sequence[Word], sounds: Iterable[_Sound], pause: Seconds
) -> Iterator[list[_Sound]]:
    group: list[_Sound] = []
    end = 0.0
    for sound in sorted(sounds, key=lambda one: one.start):
        if group and round(sound.start - end - _MORE_IF_UNSPACED * _may_go_on(words, group[-1]), 3) >= pause:
            yield group
            group = []
        group.append(sound)
        end = max(end, sound.end)
    if group:
        yield group


def _may_go_on(words: Sequence[Word], sound: _Sound) -> bool:
    """Whether the next token may be part of the same word."""
    last = "" if sound.index is None else words[sound.index].word[-1]
    return is_unspaced(last) and not _CLOSES.match(last)


def _faults_between(words: Sequence[Word], passages: Sequence[int], indices: Sequence[int]) -> Iterator[str]:
    """Words that were said one after another must also follow each other in the text."""
    for one, following in pairwise(indices):
        between = words[one + 1 : following]
        if any(word.start is None and word.confidence is not None for word in between):
            yield "doubted"
        elif following < one or passages[one] != passages[following] or not all(map(_is_sign, between)):
            yield "mixed"


def _with_signs(words: Sequence[Word], passages: Sequence[int], first: int, stop: int) -> tuple[int, int]:
    """Punctuation that stands alone goes with the word before it, and any other sign with the word after."""

    def is_own_sign(at: int) -> bool:
        return 0 <= at < len(words) and passages[at] == passages[first] and _is_sign(words[at])

    while is_own_sign(stop) and _CLOSES.fullmatch(words[stop].word):
        stop += 1
    lead = first
    while is_own_sign(lead - 1):
        lead -= 1
    while lead < first and _CLOSES.fullmatch(words[lead].word):
        lead += 1
    return lead, stop
