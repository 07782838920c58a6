"""DATA/learners: speechocean762, with its experts' score for each phone."""

import json
from functools import partial
from pathlib import Path

from misheard.io.files import read_text

from .choice import SPLITS, listed
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import entry, published, samples_of

CORPUS = Corpus("speechocean762", "resource/scores.json")


def build(corpora: Corpora, folder: SetFolder) -> None:
    with published(path := corpora.find(CORPUS) / CORPUS.landmark):
        scores = {name: _fields(scored) for name, scored in json.loads(read_text(path)).items()}
    for split in SPLITS:
        folder.manifest(split, folder.clips(split, listed("learners", split), partial(_clip, path, scores)))


def _fields(scored: dict) -> dict:
    # Early releases have a word's phones in one string, and later ones in a list.
    words = [word["phones"] for word in scored["words"]]
    words = [word.split() if isinstance(word, str) else word for word in words]
    return {
        "text": scored["text"],
        "phones": " | ".join(" ".join(phone.rstrip("012") for phone in word) for word in words),
        "phone_scores": [float(score) for word in scored["words"] for score in word["phones-accuracy"]],
    }


def _clip(path: Path, scores: dict[str, dict], name: str) -> Clip:
    speaker = name[1:5]
    fields = {"speaker": speaker} | entry(scores, name, path)
    return samples_of(path.parents[1] / f"WAVE/SPEAKER{speaker}/{name}.WAV"), fields
