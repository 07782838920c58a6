"""The task of the hybrid and the enhanced papers: which of a decoder's own words and phones are wrong.

The same LibriSpeech clips are decoded as they are and under the `rough` conditions, by our network and by one that
hears a short window. Each network then measures the hypotheses of both. An item is right if an alignment with the
true text by edit distance has it.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from harness import rows, stored
from lattice_decoders import Item, best_path, decoded_words, phones_of
from rapidfuzz.distance import Levenshtein
from short_window import ShortWindow, aligned, frame_labels

import misheard
from misheard import measures
from misheard.acoustic.clip import Clip
from misheard.audio.decode import load_audio
from misheard.grammar.recognise import ACOUSTIC_SCALE
from misheard.lattice.lattice import Lattice, word_key
from misheard.measures.registry import MEASURES
from misheard.records import Posteriorgram, Segment
from misheard.tasks.lattices.decoding import decode

EVERY = 10  # of the 200 rough clips
CONDITIONS, NETWORKS = ("clean", "rough"), ("short", "ours")
KINDS = ("plain", "enhanced", "softened")
TASKS = ("words", "phones", "bigram")
Columns = dict[str, np.ndarray]


def sample(data: Path, condition: str) -> list[dict]:
    """Each clip's rows of crowd transcripts."""
    rough = defaultdict(list)
    for row in rows(data / "rough/test.crowd.jsonl"):
        rough[Path(row["audio_filepath"]).stem].append(row)
    clean = {row["id"]: row["audio_filepath"] for row in rows(data / "librispeech/test.reference.jsonl")}
    return [
        [row | {"audio_filepath": clean[name]} if condition == "clean" else row for row in rough[name]]
        for name in list(rough)[::EVERY]
    ]


def softened(heard: Posteriorgram) -> Posteriorgram:
    """Enhanced with each frame's evidence scaled down, since neighbouring frames are far from independent."""
    return measures.enhance(
        replace(heard, log_probs=ACOUSTIC_SCALE * heard.scaled_likelihoods() + heard.log_priors)
    )


def in_our_frames(heard: Posteriorgram) -> Posteriorgram:
    """The decoders expect 20 ms."""
    pooled = heard.log_probs.reshape(-1, _steps(heard), len(heard.labels)).mean(axis=1)
    return replace(heard, log_probs=pooled, frame_seconds=0.02)


def _steps(heard: Posteriorgram) -> int:
    return round(0.02 / heard.frame_seconds)


def wrong_among(items: list[Item], truth: list[Item]) -> list[bool]:
    edits = Levenshtein.editops(*([word_key(name) for name, _ in some] for some in (items, truth)))
    changed = {edit.src_pos for edit in edits if edit.tag != "insert"}
    return [index in changed for index in range(len(items))]


def decoded(
    model: misheard.Model, heard: Posteriorgram, trigram: Path
) -> dict[str, tuple[list[Item], Lattice]]:
    """Words under the trigram, their phones, and phones under a bigram. Each with the lattice of its rivals."""
    of_words, of_phones = decode(model, heard, trigram), decode(model, heard, None)
    words = decoded_words(of_words, heard, model)
    free = [(name, [Segment(heard.labels.index(name), *span)]) for name, *span in best_path(of_phones, heard)]
    found = (words, of_words), (phones_of(words, heard), of_phones), (free, of_phones)
    return dict(zip(TASKS, found, strict=True))


def measured(heard: Posteriorgram, items: list[Item], kind: str) -> dict[str, list[float]]:
    steps = _steps(heard)
    scaled = [[Segment(s.label, s.start * steps, s.end * steps) for s in segments] for _, segments in items]
    names = [name for name in MEASURES if "pcm" in name or kind == "plain"]
    return {name: [MEASURES[name][0](heard, segments) for segments in scaled] for name in names}


def gathered(data: Path, work: Path, condition: str) -> Columns:
    """By `DECODER TASK wrong`, `DECODER TASK NETWORK KIND MEASURE`, and so on."""
    model, columns = model_in(work), defaultdict(list)
    networks = {"short": ShortWindow.kept_in(data, work, model), "ours": model.networks.phones}
    for number, (row, *_) in enumerate(sample(data, condition)):
        clip = Clip(load_audio(row["audio_filepath"]))
        plain = {name: network.posteriorgram(clip) for name, network in networks.items()}
        words = aligned(model, model.at_hand["sturdy"].posteriorgram(clip), row["reference"])
        posteriors = {
            (name, kind): one
            for name, heard in plain.items()
            for kind, one in zip(KINDS, (heard, measures.enhance(heard), softened(heard)), strict=True)
        }
        for (name, kind), heard in posteriors.items():
            said = frame_labels(words, clip.frames).repeat(_steps(heard))
            columns[f"frames {name} {kind} right"] += list(heard.log_probs.argmax(axis=1) == said)
            columns[f"frames {name} {kind} best"] += list(np.exp(heard.log_probs.max(axis=1)))
        for decoder, heard in plain.items():
            for task, (items, lattice) in decoded(model, in_our_frames(heard), work / "trigram.arpa").items():
                truth = words if task == "words" else phones_of(words, heard)
                times = [(segments[0].start * 0.02, segments[-1].end * 0.02) for _, segments in items]
                columns[f"{decoder} {task} wrong"] += wrong_among(items, truth)
                columns[f"{decoder} {task} clip"] += [number] * len(items)
                columns[f"{decoder} {task} density"] += list(measures.lattice_density(lattice, times))
                for (name, kind), one in posteriors.items() if task != "bigram" or decoder == "ours" else ():
                    for measure, values in measured(one, items, kind).items():
                        columns[f"{decoder} {task} {name} {kind} {measure}"] += values
    return columns


@cache
def model_in(work: Path) -> misheard.Model:
    return misheard.Model(language="en", cache=work / "cache", threads=1)


def hypotheses(data: Path, work: Path, condition: str) -> Columns:
    if not (work / "trigram.arpa").exists():
        import lattice_trigram

        lattice_trigram.main(str(work / "trigram.arpa"))
    return stored(work / f"hypotheses-{condition}.npz", partial(gathered, data, work, condition))
