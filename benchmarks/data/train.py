"""DATA/train: the speech that the English phone networks are trained on, from LibriSpeech and AN4."""

import re
from functools import partial
from pathlib import Path

from misheard.io.files import read_text

from .choice import listed
from .corpora import Corpora, Corpus
from .librispeech import LibriSpeech
from .output import Clip, SetFolder
from .reading import entry, samples_of

AN4 = Corpus("AN4", "etc/an4_train.transcription")
_AN4_FOLDERS = {"train": "an4_clstk", "test": "an4test_clstk"}


def build(corpora: Corpora, folder: SetFolder) -> None:
    rows = []
    with folder.if_available():
        speech = LibriSpeech(corpora, "train-clean-100")
        rows += folder.clips("librispeech", listed("train", "librispeech"), speech.clip)
        voices = folder.clips("voices", listed("train", "voices"), speech.clip)
        folder.manifest("untranscribed", ({key: row[key] for key in row if key != "text"} for row in voices))
    with folder.if_available():
        root = corpora.find(AN4)
        rows += folder.clips("an4", listed("train", "an4"), partial(_an4_clip, root, _an4_texts(root)))
    folder.manifest("transcribed", rows)


def _an4_texts(root: Path) -> dict[str, tuple[str, str]]:
    """For each clip, its folder and its text."""
    return {
        name: (place, " ".join(re.sub(r"</?s>", "", text).lower().split()))
        for part, place in _AN4_FOLDERS.items()
        for text, name in re.findall(r"(.*)\((\S+)\)", read_text(root / f"etc/an4_{part}.transcription"))
    }


def _an4_clip(root: Path, texts: dict[str, tuple[str, str]], name: str) -> Clip:
    (place, text), speaker = entry(texts, name, root), name.split("-")[1]
    return samples_of(root / "wav" / place / speaker / f"{name}.sph"), {"speaker": speaker, "text": text}
