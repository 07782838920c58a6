"""Rebuild the shipped dictionaries: `pip install pocketsphinx && python recipes/dictionary.py`.

English is CMU's dictionary with the unigrams of CMU Sphinx's language model, both from the
pocketsphinx wheel. Mandarin is every syllable that pypinyin knows, counted over its phrases.
"""

import argparse
import gzip
import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import pocketsphinx
from pypinyin.constants import PHRASES_DICT, PINYIN_DICT
from pypinyin.contrib.tone_convert import to_finals, to_initials, to_normal

from misheard.text.dictionary import DATA, HEADER, Dictionary, Pronunciation

# Interjections without a vowel borrow the phones of the nearest whole syllable.
_NO_VOWEL = {"m": "mu", "n": "en", "ng": "en", "hm": "hen", "hng": "heng", "ê": "ei"}
# Finals too rare to train join their nearest neighbour; the initial keeps the syllables apart.
_RARE_FINALS = {"o": "uo", "io": "iou", "iong": "ong", "ueng": "eng"}


def ranked(
    entries: Mapping[str, Sequence[Pronunciation]], log_frequencies: Mapping[str, float]
) -> Dictionary:
    counted = sorted(log_frequencies, key=lambda word: (-log_frequencies[word], word))
    words = counted + sorted(entries.keys() - log_frequencies.keys())
    return Dictionary(
        phones=tuple(sorted({phone for word in words for sound in entries[word] for phone in sound})),
        ranks={word: rank for rank, word in enumerate(words)},
        sounds=["|".join(map(" ".join, dict.fromkeys(entries[word]))) for word in words],
        frequencies=[f"{log_frequencies[word]:.2f}" for word in counted],
    )


def write_dictionary(path: Path, dictionary: Dictionary) -> None:
    parts = (dictionary.phones, dictionary.ranks, dictionary.sounds, dictionary.frequencies)
    path.write_bytes(gzip.compress("\n".join([HEADER, *map("\t".join, parts)]).encode(), mtime=0))


def english() -> Dictionary:
    folder = Path(pocketsphinx.get_model_path()) / "en-us"
    entries = defaultdict(list)
    for line in (folder / "cmudict-en-us.dict").read_text().splitlines():
        word, *phones = line.split()
        entries[re.sub(r"\(\d+\)$", "", word)].append(tuple(phones))
    entries["x."] = entries["x"]  # its second entry is not the letter's name
    logs = pocketsphinx.LogMath()
    model = pocketsphinx.NGramModel(pocketsphinx.Config(), logs, str(folder / "en-us.lm.bin"))
    unigrams = {word: logs.log_to_ln(model.prob([word])) for word in entries}
    return ranked(entries, {word: value for word, value in unigrams.items() if value > -100})


def initial_and_final(syllable: str) -> tuple[str, ...]:
    syllable = _NO_VOWEL.get(syllable, syllable)
    initial = to_initials(syllable, strict=False)
    final = {"yo": "io", "wong": "ueng"}.get(syllable) or to_finals(syllable, strict=True)
    if final == "i" and initial in ("z", "c", "s", "zh", "ch", "sh", "r"):
        final = "ii"  # the buzzed vowel of "si" and "shi" is not that of "xi"
    return tuple(filter(None, (initial, _RARE_FINALS.get(final, final))))


def mandarin() -> Dictionary:
    counts = Counter({to_normal(toned): 1 for listed in PINYIN_DICT.values() for toned in listed.split(",")})
    in_phrases = Counter(listed[0] for phrase in PHRASES_DICT.values() for listed in phrase)
    for toned, count in in_phrases.items():
        counts[to_normal(toned)] += count
    total = counts.total()
    return ranked(
        {syllable: [initial_and_final(syllable)] for syllable in counts},
        {syllable: math.log(count / total) for syllable, count in counts.items()},
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=DATA)
    output = parser.parse_args().output
    write_dictionary(output / "en.dictionary.gz", english())
    write_dictionary(output / "zh.dictionary.gz", mandarin())
