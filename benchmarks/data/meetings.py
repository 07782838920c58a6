"""The openings of AMI's meetings, with all the headsets mixed and all the words in the order of their starts."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from misheard.errors import InputError

from .choice import SPLITS, listed
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import entry, published, samples_of

ANNOTATIONS = Corpus("AMI's manual annotations", "corpusResources/meetings.xml")
AUDIO = Corpus("AMI's audio", "amicorpus")
_SECONDS = 30.0


def clips(corpora: Corpora, folder: SetFolder) -> dict[str, list[dict]]:
    annotations, audio = corpora.find(ANNOTATIONS), corpora.find(AUDIO) / AUDIO.landmark
    with published(index := annotations / ANNOTATIONS.landmark):
        speakers = {
            meeting.attrib["observation"]: {
                one.attrib["nxt_agent"]: one.attrib["global_name"] for one in meeting
            }
            for meeting in ElementTree.parse(index).iter("meeting")
        }
    read = partial(_clip, annotations, audio, speakers)
    return {split: folder.clips(split, listed("meetings", split), read) for split in SPLITS}


def _clip(annotations: Path, audio: Path, speakers: dict[str, dict[str, str]], name: str) -> Clip:
    words = [
        (start, speaker, word)
        for letter, speaker in entry(speakers, name, annotations / ANNOTATIONS.landmark).items()
        for start, word in _opening_words(annotations / f"words/{name}.{letter}.words.xml")
    ]
    if not words:
        raise InputError(f"{annotations}: has no words for the start of {name}")
    fields = {
        "id": f"meeting-{name}",
        "speaker": "+".join(sorted({speaker for _, speaker, _ in words})),
        "text": " ".join(word for _, _, word in sorted(words, key=lambda word: word[0])),
    }
    return samples_of(audio / f"{name}/audio/{name}.Mix-Headset.wav", duration=_SECONDS), fields


def _opening_words(path: Path) -> Iterator[tuple[float, str]]:
    with published(path):
        for word in ElementTree.parse(path).iter("w"):
            if word.text and not word.get("punc") and float(word.get("endtime", "inf")) <= _SECONDS:
                # AMI writes letters that are said by name as T_V_.
                typed = word.text.replace("_", "") + "-" * bool(word.get("trunc"))
                yield float(word.attrib["starttime"]), typed
