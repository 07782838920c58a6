"""DATA/noise: sounds without speech, from ESC-10 and from Speech Commands' backgrounds."""

from functools import partial
from pathlib import Path

from .choice import listed
from .commands import SPEECH_COMMANDS
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import columns, entry, samples_of

ESC = Corpus("ESC-50", "meta/esc50.csv")


def build(corpora: Corpora, folder: SetFolder) -> None:
    rows: dict[str, list[dict]] = {"train": [], "test": []}
    with folder.if_available():
        path = corpora.find(ESC) / ESC.landmark
        # The lists have ESC-10's names, which lack the class's number at the end.
        sounds = {
            file.rpartition("-")[0]: (file, kind)
            for file, kind, is_in_ten in columns(path, "filename", "category", "esc10")
            if is_in_ten == "True"
        }
        for split in rows:
            rows[split] += folder.clips(split, listed("noise", split), partial(_sound, path, sounds))
    with folder.if_available():
        read = partial(_background, corpora.find(SPEECH_COMMANDS))
        rows["train"] += folder.clips("train", listed("noise", "backgrounds"), read)
    for split, own in rows.items():
        folder.manifest(split, own)


def _sound(path: Path, sounds: dict[str, tuple[str, str]], name: str) -> Clip:
    file, kind = entry(sounds, name, path)
    return samples_of(path.parents[1] / "audio" / file), {"kind": kind.replace("_", " ")}


def _background(root: Path, name: str) -> Clip:
    return samples_of(root / f"_background_noise_/{name}.wav"), {"kind": name.replace("_", " ")}
