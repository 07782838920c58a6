"""One simulated patient interview, cut into clips. Its publisher gives no times, so the cuts are model-labelled."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import misheard
from misheard.io.files import read_text
from misheard.records import SAMPLE_RATE, Word

from .corpora import Corpora, Corpus
from .output import SetFolder
from .reading import samples_of

CORPUS = Corpus("the simulated patient interviews", "Clean Transcripts/CAR0001.txt")
_SHORTEST, _LONGEST = 5.0, 13.0  # seconds


def clips(corpora: Corpora, folder: SetFolder) -> dict[str, list[dict]]:
    """The first half is dev, and the second test."""
    root = corpora.find(CORPUS)
    samples = samples_of(root / "Audio Recordings/CAR0001.mp3")
    text = re.sub(r"(?m)^\s*[DP]:", "", read_text(root / CORPUS.landmark))
    words = misheard.verify(samples, " ".join(text.split()), sample_rate=SAMPLE_RATE).words
    cuts = [(0, 0.0), *cuts_at_pauses(words), (len(words), len(samples) / SAMPLE_RATE)]
    found = {
        f"interview-{number:03}": (
            samples[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)],
            {"speaker": "interview", "text": " ".join(word.word for word in words[first:stop])},
        )
        for number, ((first, start), (stop, end)) in enumerate(pairwise(cuts))
    }
    names, half = list(found), len(found) // 2
    halves = {"dev": names[:half], "test": names[half:]}
    return {split: folder.clips(split, own, found.__getitem__) for split, own in halves.items()}


def cuts_at_pauses(words: Sequence[Word]) -> Iterator[tuple[int, float]]:
    """The index of the next word, and the time. No word is left out for being doubted, which would flatter."""
    timed = [(index, word) for index, word in enumerate(words) if word.start is not None]
    pauses = [
        (after.start - before.end, index, (before.end + after.start) / 2)
        for (_, before), (index, after) in pairwise(timed)
    ]
    time = 0.0
    while later := [pause for pause in pauses if pause[2] >= time + _SHORTEST]:
        _, index, time = max([pause for pause in later if pause[2] <= time + _LONGEST] or later[:1])
        yield index, time
