"""Reads Common Voice, and builds DATA/commonvoice: English in many accents, through home microphones."""

import csv
from collections.abc import Iterator
from pathlib import Path

from misheard.text.lexicon import Lexicon

from .choice import SPLITS, listed
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import columns, entry, samples_of
from .texts import planted

_TABLES = ("validated.tsv", "other.tsv", "invalidated.tsv")
_REPLACED = 0.08


def build(corpora: Corpora, folder: SetFolder) -> None:
    names = {split: listed("commonvoice", split) for split in SPLITS}
    speech = NamedClips(corpora, "en", {name for own in names.values() for name in own})
    for split in SPLITS:
        rows = folder.clips(split, names[split], speech.clip)
        folder.manifest(f"{split}.reference", rows)
        if split == "test":
            folder.manifest("test.planted", planted(rows, [""], _REPLACED, Lexicon()))


class NamedClips:
    """A clip keeps its name from release to release, so each is taken from whichever release has it."""

    def __init__(self, corpora: Corpora, locale: str, names: set[str]) -> None:
        self._source, self._found = f"Common Voice's {locale}", {}
        for release in corpora.find_all(Corpus(self._source, f"{locale}/clips")):
            for table in filter(Path.exists, (release / locale / name for name in _TABLES)):
                for file, _, text in sentences(table):
                    name = file.removesuffix(".mp3")
                    if name in names and (audio := release / locale / "clips" / file).exists():
                        self._found[name] = audio, text

    def clip(self, name: str) -> Clip:
        audio, text = entry(self._found, name, self._source)
        return samples_of(audio), {"text": text}


def sentences(table: Path) -> Iterator[list[str]]:
    """Each clip's file, speaker and text."""
    return columns(table, "path", "client_id", "sentence", delimiter="\t", quoting=csv.QUOTE_NONE)
