"""Which phrases go together as clips: as much speech as can be kept, cut in the best places."""

from collections.abc import Iterator, Sequence

import regex

from misheard.records import Seconds, Word
from misheard.tasks.cut.options import CutOptions
from misheard.tasks.cut.phrases import Phrase
from misheard.text.tokens import plain_word

_LONGEST_PAUSE: Seconds = 2.0  # within a clip; a longer one may be music or applause
_ENDS_SENTENCE = regex.compile(r"[\p{Sentence_Terminal}…][^\p{L}\p{N}]*$")
_ENDS_CLAUSE = regex.compile(r"[\p{Terminal_Punctuation}\p{Pd}][^\p{L}\p{N}]*$")
_FULL_PAUSE: Seconds = 0.9


def best_clips(phrases: Sequence[Phrase], merits: Sequence[int], options: CutOptions) -> list[range]:
    """Runs of phrases that keep the most speech. Among such choices, the `merits` of their edges add up highest.

    merits: of a cut before each phrase, and after the last.
    """
    # For each number of phrases: the best score, and where its last clip begins, if one ends there.
    scores: list[tuple[int, int]] = [(0, 0)]
    firsts: list[int | None] = [None]
    for stop in range(1, len(phrases) + 1):
        best, chosen = scores[-1], None
        for first, speech in _clips_ending_at(phrases, stop, options):
            score = scores[first][0] + speech, scores[first][1] + merits[first] + merits[stop]
            if score > best:
                best, chosen = score, first
        scores.append(best)
        firsts.append(chosen)
    clips, stop = [], len(phrases)
    while stop:
        if (start := firsts[stop]) is not None:
            clips.append(range(start, stop))
        stop = stop - 1 if start is None else start
    return clips[::-1]


def _clips_ending_at(phrases: Sequence[Phrase], stop: int, options: CutOptions) -> Iterator[tuple[int, int]]:
    """Each one's first phrase, and its speech in whole milliseconds, so that equal sums compare as equal."""
    speech = 0
    for first in reversed(range(stop)):
        phrase, seconds = phrases[first], length(phrases[first], phrases[stop - 1])
        is_joined = first == stop - 1 or _leads_on(phrase, phrases[first + 1])
        if phrase.fault or not is_joined or seconds > options.max_seconds:
            return
        speech += round(1000 * (phrase.end - phrase.start))
        if seconds >= options.min_seconds:
            yield first, speech


def length(first: Phrase, last: Phrase) -> Seconds:
    return round(last.closes - first.opens, 3)


def _leads_on(phrase: Phrase, following: Phrase) -> bool:
    is_next_in_text = phrase.passage == following.passage and phrase.stop == following.first
    return is_next_in_text and following.start - phrase.end <= _LONGEST_PAUSE


def cut_merits(phrases: Sequence[Phrase], words: Sequence[Word]) -> list[int]:
    """Only the end of a sentence is above 0, so a sentence is cut only where it must be.

    A comma then outranks any pause without one, and a long pause outranks a short one.
    """
    merits = [0] * (len(phrases) + 1)
    for at in range(1, len(phrases)):
        before, after = phrases[at - 1], phrases[at]
        merits[at] = round(1000 * min(after.start - before.end, _FULL_PAUSE)) - 2000
        if not before.fault:
            last = words[before.stop - 1]
            following = words[before.stop].word if before.stop < len(words) else ""
            merits[at] += (
                4000 if _ends_sentence(last, following) else 1000 * bool(_ENDS_CLAUSE.search(last.word))
            )
    return merits


def _ends_sentence(word: Word, following: str) -> bool:
    plain = plain_word(word.word)
    is_shortened = plain.replace(".", "").isalpha() and (len(plain) == 1 or (word.spoken or plain) != plain)
    if (word.word.endswith(".") and is_shortened and plain.isascii()) or not _ENDS_SENTENCE.search(word.word):
        return False
    # A text in lower case throughout is left to its commas and pauses, of which a full stop is then one.
    return not following[:1].islower()
