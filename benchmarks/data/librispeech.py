"""Reads a part of LibriSpeech: PART/SPEAKER/CHAPTER/ holds the clips and one file of their texts."""

from functools import cache

from .corpora import Corpora, Corpus
from .output import Clip
from .reading import entry, keyed_lines, samples_of


class LibriSpeech:
    def __init__(self, corpora: Corpora, part: str) -> None:
        self._folder = (
            corpora.find(Corpus(f"LibriSpeech's {part}", f"LibriSpeech/{part}")) / "LibriSpeech" / part
        )
        self._texts = cache(keyed_lines)

    def clip(self, name: str) -> Clip:
        speaker, chapter, _ = name.split("-")
        texts = self._folder / speaker / chapter / f"{speaker}-{chapter}.trans.txt"
        text = entry(self._texts(texts), name, texts).lower()
        return samples_of(texts.with_name(f"{name}.flac")), {"speaker": speaker, "text": text}
