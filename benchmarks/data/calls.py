"""The utterances of one side of Harper Valley Bank's calls, at the publisher's times."""

import json
import re
from functools import partial
from pathlib import Path

from misheard.io.files import read_text

from .choice import SPLITS, listed
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import published, samples_of

CORPUS = Corpus("Harper Valley Bank", "data/audio/caller")
_MARGIN = 0.2  # seconds
_Utterance = tuple[Path, float, float, dict]


def clips(corpora: Corpora, folder: SetFolder) -> dict[str, list[dict]]:
    root, rows = corpora.find(CORPUS) / "data", {}
    for split in SPLITS:
        utterances = {}
        for side in listed("calls", split):
            utterances |= _utterances(root, *side.split("/"))
        rows[split] = folder.clips(split, utterances, partial(_clip, utterances))
    return rows


def _utterances(root: Path, role: str, call: str) -> dict[str, _Utterance]:
    found = {}
    with published(path := root / f"transcript/{call}.json"):
        for segment in json.loads(read_text(path)):
            text = segment["human_transcript"].strip()
            # A mark such as [noise] or <unk> stands for something that the text does not spell out.
            if segment["speaker_role"] == role and text and not re.search(r"[\[<]", text):
                start, end = (
                    segment["offset_ms"] / 1000,
                    (segment["offset_ms"] + segment["duration_ms"]) / 1000,
                )
                found[f"call-{call}-{segment['index']:02}"] = (
                    root / f"audio/{role}/{call}.wav",
                    max(start - _MARGIN, 0),
                    end + _MARGIN,
                    {"speaker": f"{call}_{role}", "text": text},
                )
    return found


def _clip(utterances: dict[str, _Utterance], name: str) -> Clip:
    audio, start, end, fields = utterances[name]
    return samples_of(audio, start, end - start), fields
