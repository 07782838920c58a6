"""DATA/coffee: Picovoice's coffee orders in its kitchen noise, and a grammar for them."""

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

from misheard.audio.distort import some_stretch
from misheard.io.files import read_text
from misheard.records import Floats

from .choice import SPLITS, listed, rng_for
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import entry, published, samples_of

CORPUS = Corpus("the Speech-to-Intent Benchmark", "data/label/label.json")
DECIBELS = range(6, 25, 3)
_FRAME = 2048
_PREFIX = 8  # letters of a file's name, which are enough to tell it from the others
# The openings are those of the publisher's sentences in data/watson/corpus.txt.
_GRAMMAR = """#JSGF V1.0 UTF-8 en;
grammar coffee;
public <order> = <opening> [a | an] <detail>* <coffeeDrink> {coffeeDrink} [with <added> [and <added>]];
<opening> = (can | may) i have | can i get | (get | give | make) me | i want | i'd like | brew;
<detail> = <numberOfShots> {numberOfShots} | <roast> {roast} | <size> {size};
<added> = <milkAmount> {milkAmount} | <sugarAmount> {sugarAmount};
"""


def build(corpora: Corpora, folder: SetFolder) -> None:
    with published(path := corpora.find(CORPUS) / CORPUS.landmark):
        orders = {
            file[:_PREFIX]: (file, {slot: value.strip() for slot, value in label["slots"].items()})
            for file, label in json.loads(read_text(path)).items()
        }
    kitchen = samples_of(path.parents[1] / "noise/kitchen.wav")
    for split in SPLITS:
        levels = {name: DECIBELS[at % len(DECIBELS)] for at, name in enumerate(listed("coffee", split))}
        folder.manifest(split, folder.clips(split, levels, partial(_clip, path, orders, kitchen, levels)))
    folder.file("coffee.gram", grammar(slots for _, slots in orders.values()))


def grammar(orders: Iterable[dict[str, str]]) -> str:
    """A slot takes any value that it has somewhere in the whole corpus."""
    values = defaultdict(set)
    for slots in orders:
        for slot, value in slots.items():
            values[slot].add(value)
    return _GRAMMAR + "".join(f"<{slot}> = {' | '.join(sorted(values[slot]))};\n" for slot in sorted(values))


def _clip(path: Path, orders: dict[str, tuple], kitchen: Floats, levels: dict[str, int], name: str) -> Clip:
    file, slots = entry(orders, name, path)
    speech = samples_of(path.parents[1] / "speech/clean" / file)
    noise = some_stretch(kitchen, len(speech), rng_for(name))
    # The publisher measures the ratio between the loudest frames of the two.
    gain = _loudest(speech) / (_loudest(noise) + 1e-9) * 10 ** (-levels[name] / 20)
    return speech + gain * noise, {"snr_db": levels[name], "in_grammar": True, "slots": slots}


def _loudest(samples: Floats) -> float:
    return np.linalg.norm(np.pad(samples, (0, -len(samples) % _FRAME)).reshape(-1, _FRAME), axis=1).max()
