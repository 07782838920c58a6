"""DATA/arctic: one speaker of CMU ARCTIC, with the phones of each word and some of them replaced."""

import re
from functools import partial
from pathlib import Path

from misheard.io.files import read_text
from misheard.text.english.phone_classes import PHONE_CLASSES

from .choice import SPLITS, listed, rng_for
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import entry, samples_of
from .said_phones import SaidPhones

CORPUS = Corpus("CMU ARCTIC's slt", "cmu_us_slt_arctic/etc/txt.done.data")
_REPLACED = 0.021


def build(corpora: Corpora, folder: SetFolder) -> None:
    prompts = corpora.find(CORPUS) / CORPUS.landmark
    texts = dict(re.findall(r'\(\s*(\S+)\s+"(.*)"\s*\)', read_text(prompts)))
    read = partial(_clip, prompts, texts, SaidPhones())
    for split in SPLITS:
        folder.manifest(split, folder.clips("slt", listed("arctic", split), read))


def _clip(prompts: Path, texts: dict[str, str], said: SaidPhones, name: str) -> Clip:
    text, samples = entry(texts, name, prompts), samples_of(prompts.parents[1] / f"wav/{name}.wav")
    return samples, {"text": text} | with_replaced_phones(name, said.of(name, samples, text))


def with_replaced_phones(name: str, words: list[list[str]]) -> dict:
    """Half of the replacements stay within the phone's class."""
    rng = rng_for(name)

    def planted(phone: str) -> str:
        if rng.random() >= _REPLACED:
            return phone
        is_near = rng.random() < 0.5
        others = [other for group in PHONE_CLASSES if (phone in group) == is_near for other in group]
        return str(rng.choice([other for other in others if other != phone]))

    typed = [list(map(planted, word)) for word in words]
    pairs = (pair for one, other in zip(typed, words, strict=True) for pair in zip(one, other, strict=True))
    return {
        "phones": " | ".join(map(" ".join, typed)),
        "reference_phones": " | ".join(map(" ".join, words)),
        "wrong_phones": [index for index, (one, other) in enumerate(pairs) if one != other],
    }
