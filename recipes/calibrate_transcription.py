"""Rebuild src/misheard/models/en/calibration/transcription.json, after words.json:

    python recipes/calibrate_transcription.py DATA WORK

WORK keeps the gathered inputs; delete WORK/transcription.npz after changing an input.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from calibrate_words import (
    BALANCED,
    FAST,
    Items,
    fit,
    fold_of,
    held_out,
    networks_of,
    prose_model,
    saved_items,
)
from dev_sets import clips
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import Calibration, scorer_name, write_calibration
from misheard.calibration.promise import bounds_name, error_bounds
from misheard.evaluation.labels import plain_words
from misheard.tasks.transcribe.disputes import KEEP_GAP, KEEP_WORDS, disputes, settled
from misheard.tasks.transcribe.proposal import as_spoken, examined, whispered
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.table import joined

SMALL = {"hidden": (16,), "penalty": 0.3, "steps": 1000}
WITH_TREES = SMALL | {"trees": 200, "boosting": {"share": 0.75, "num_leaves": 10, "extra_trees": True}}


def errors(words: list[str], reference: str) -> int:
    return Levenshtein.distance(plain_words(" ".join(words)), plain_words(reference))


def word_rows(evidence: Evidence, reference: str) -> dict:
    """Words are right as they are written, which is how recognisers are scored."""
    parts = [(index, word) for index, token in enumerate(evidence.tokens) for word in plain_words(token.text)]
    right = np.ones(len(evidence.tokens), bool)
    for edit in Levenshtein.editops([word for _, word in parts], plain_words(reference)):
        if edit.tag != "insert":
            right[parts[edit.src_pos][0]] = False
    return {**evidence.table.words, "right": right}


def gather_all(data: Path, work: Path) -> dict:
    model = prose_model(work)
    parts: dict[str, list[dict]] = defaultdict(list)

    def keep(kind: str, rows: dict, facts: dict) -> None:
        parts[kind].append(rows | {name: np.full(len(rows["right"]), fact) for name, fact in facts.items()})

    proposals = []
    for number, (source, row, samples) in enumerate(clips(data)):
        clip = Clip(samples)
        evidence = whispered(clip, model)
        words, found = as_spoken(evidence), disputes(evidence)
        facts = {"sets": source, "texts": number, "folds": fold_of(row), "speakers": row.get("speaker", "")}
        for dispute in found:
            gain = errors(settled(words, [dispute]), row["text"]) - errors(words, row["text"])
            # A tie is half right. Whisper's words win it, because they are at least real words.
            keep(
                dispute.scorer,
                {**dispute.inputs(evidence), "right": np.array([np.interp(gain, [-1, 0, 1], [0, 0.7, 1])])},
                facts,
            )
        if words != [token.text for token in evidence.tokens]:
            evidence = examined(" ".join(words), clip, model)
        keep("proposed", word_rows(evidence, row["text"]), facts)
        proposals.append((samples, row["text"], words, found, facts, parts["proposed"][-1]))

    # The final scorer must see texts chosen by a chooser that has not heard their speaker.
    kept = {
        kind: iter(held_out(Items.of(joined(parts[kind])), BALANCED, **SMALL))
        for kind in (KEEP_WORDS, KEEP_GAP)
    }
    for samples, reference, words, found, facts, unchanged in proposals:
        lost = [dispute for dispute in found if next(kept[dispute.scorer]) < 0.5]
        if lost:
            keep(
                "settled",
                word_rows(examined(" ".join(settled(words, lost)), Clip(samples), model), reference),
                facts,
            )
        else:
            parts["settled"].append(unchanged)
    return {kind: joined(rows) for kind, rows in parts.items()}


def main(data: Path, work: Path) -> None:
    items = saved_items(work / "transcription.npz", lambda: gather_all(data, work))
    scorers = {kind: fit(items[kind], BALANCED, **SMALL) for kind in (KEEP_WORDS, KEEP_GAP)}
    settings = {}
    for words, panel in ((items["settled"], BALANCED), (items["proposed"], FAST)):
        name, read = scorer_name("transcribed", panel), words.sets == "read"
        scorers[name] = fit(words, panel, **WITH_TREES)
        confidence = held_out(words, panel, **WITH_TREES)[read]
        basis = "its own of clearly read audiobooks"
        settings[bounds_name(name)] = error_bounds(
            confidence, ~words.right[read], words.speakers[read], basis
        )
    write_calibration(
        SHIPPED / "en/calibration/transcription.json", Calibration(networks_of(BALANCED), scorers, settings)
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
