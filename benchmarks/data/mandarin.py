"""DATA/mandarin: DSPSpeech-20's words for dev and test, and sentences for training."""

from functools import partial
from pathlib import Path

from . import aishell
from .choice import drawn, listed
from .commands import write_grammar
from .common_voice import NamedClips
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import samples_of

DSP_SPEECH = Corpus("DSPSpeech-20", "16307110258/16307110258-00-02.wav")
# In the order of the publisher's labels.
WORDS = ("数字", "语音", "语言", "识别", "中国", "总工", "北京", "背景", "上海", "商行", "复旦", "饭店")
INSIDE = tuple(WORDS[label] for label in (0, 1, 3, 4, 8, 10))
_TAKES = {"dev": 2, "test": 3}


def build(corpora: Corpora, folder: SetFolder) -> None:
    with folder.if_available():
        _build_words(corpora.find(DSP_SPEECH), folder)
    rows = []
    with folder.if_available():
        rows += folder.clips("train", listed("mandarin", "aishell"), aishell.reader(corpora))
    with folder.if_available():
        names = listed("mandarin", "commonvoice")
        found = folder.clips("train", names, NamedClips(corpora, "zh-CN", set(names)).clip)
        rows += [row | {"speaker": None} for row in found]
    folder.manifest("train", rows)


def _build_words(root: Path, folder: SetFolder) -> None:
    """Dev has every third speaker from the first, and test every third from the second."""
    speakers = sorted(path.name for path in root.iterdir() if path.name.isdigit())
    for first, (split, takes) in enumerate(_TAKES.items()):
        names = [
            path.stem
            for speaker in speakers[first::3]
            for label in range(len(WORDS))
            for path in sorted((root / speaker).glob(f"{speaker}-{label:02}-*.wav"))[:takes]
        ]
        folder.manifest(split, folder.clips(split, drawn(names, len(names)), partial(_word, root)))
    write_grammar(folder, INSIDE)


def _word(root: Path, name: str) -> Clip:
    speaker, label, _ = name.split("-", 2)
    fields = {"speaker": speaker, "text": WORDS[int(label)], "in_grammar": WORDS[int(label)] in INSIDE}
    return samples_of(root / speaker / f"{name}.wav"), fields
