"""What the writers share: which words are in doubt or unclear, and where those without times belong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from misheard.html_text import kind_note, percent
from misheard.records import Omission, Result, Seconds, Word

_WORTH_SHOWING, _MOST_SHOWN = 0.05, 3


def is_doubted(word: Word, threshold: float) -> bool:
    scores = (word.confidence, *(phone.confidence for phone in word.phones))
    return any(score is not None and score < threshold for score in scores)


def is_unclear(word: Word, threshold: float) -> bool:
    """A word below the threshold is a doubt instead. Where one of its phones is, marks show that doubt."""
    return word.unclear and word.confidence is not None and word.confidence >= threshold


def without_unclear(result: Result) -> Result:
    """With a threshold of 0, this is written with no marks at all."""
    return replace(result, words=tuple(replace(word, unclear=False) for word in result.words))


def omission_text(omission: Omission) -> str:
    return (omission.heard or "…") + kind_note(omission.kind)


def likely_omissions(result: Result, threshold: float) -> list[Omission]:
    return [omission for omission in result.omissions if 1 - omission.probability < threshold]


def placed(result: Result) -> Iterator[tuple[Word, Seconds, Seconds]]:
    """Each word with times. One that was not said takes no time, at the end of the word before."""
    time = next((word.start for word in result.words if word.start is not None), result.offset or 0.0)
    for word in result.words:
        if word.start is None or word.end is None:
            yield word, time, time
        else:
            yield word, word.start, word.end
            time = word.end


def doubt_note(word: Word) -> str:
    return f"heard {word.heard}" if word.heard else "not said" if word.start is None else "doubted"


def alternatives_note(word: Word) -> str:
    """Those that are worth a reader's time, as in `Thursday 92%, (nothing) 5%`."""
    likely = [one for one in word.alternatives if one.probability >= _WORTH_SHOWING][:_MOST_SHOWN]
    return ", ".join(f"{one.text or '(nothing)'} {percent(one.probability)}" for one in likely)


def end_of(result: Result) -> Seconds:
    ends = [*(word.end or 0.0 for word in result.words), *(omission.end for omission in result.omissions)]
    return max([(result.offset or 0.0) + (result.duration or 0.0), *ends])


def one_line(text: str) -> str:
    return " ".join(text.split())


def recording_names(results: Sequence[Result]) -> list[str]:
    """For each result: its corpus's name for the audio, or else as much of the path as tells it from others."""
    sources = [(result.recording, result.audio_filepath or result.id) for result in results]
    different = list(dict.fromkeys(sources))
    for depth in range(1, 5):
        names = [given or _tail(path, depth) for given, path in different]
        if len(set(names)) == len(names):
            break
    else:
        names = [f"{given or _tail(path, 1)}-{number}" for number, (given, path) in enumerate(different, 1)]
    by_source = dict(zip(different, names, strict=True))
    return [by_source[source] for source in sources]


def _tail(path: str, depth: int) -> str:
    pure = PurePath(path)
    return "-".join([*pure.parts[bool(pure.anchor) :][-depth:-1], pure.stem]) or "audio"
