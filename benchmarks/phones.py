"""Phones on test: python benchmarks/phones.py DATA WORK [arctic|lattice|learners|measures...]"""

import sys
from pathlib import Path

import numpy as np
from harness import print_table, report, results_of, rows

import misheard
from misheard.acoustic.clip import in_windows
from misheard.audio.decode import load_audio
from misheard.evaluation.metrics import balanced, balanced_error, error_rejection_area
from misheard.measures.registry import MEASURES, as_confidence
from misheard.search.align import TextSearch
from misheard.search.units import Speller
from misheard.tasks.verify.measured import posteriors_for
from misheard.tasks.verify.spelled_text import spell
from misheard.witnesses.inputs.phones import phone_segments

KINDS = ("plain", "enhanced", "lexical")


def arctic(data: Path, work: Path) -> None:
    manifest = data / "arctic/test.jsonl"
    # Phones get the same probabilities at every quality.
    phones = report(manifest, results_of("verify", manifest, work, "--level", "phone", "--quality", "fast"))[
        "phones"
    ]
    names = {
        "Phones": "items",
        "Wrong": "wrong",
        "EER": "eer",
        "Recall at 10%": "recall",
        "AP": "ap",
        "NCE": "nce",
    }
    print_table(list(names), [[phones[key] for key in names.values()]])


def lattice(data: Path, work: Path) -> None:
    manifest, lines = data / "arctic/test.jsonl", []
    for measure in ("gpp", "cc-gpp"):
        phones = report(
            manifest, results_of("verify", manifest, work, "--level", "phone", "--measure", measure)
        )["phones"]
        low, high = phones["intervals"]["eer"]
        lines.append([measure, phones["eer"], f"{low:.3f} to {high:.3f}", phones["recall"], phones["ap"]])
    print_table(["Measure", "EER", "95% interval", "Recall at 10%", "AP"], lines)


def learners(data: Path, work: Path) -> None:
    manifest = data / "learners/test.jsonl"
    results = results_of("verify", manifest, work, "--level", "phone", "--calibration", "learners")
    print(report(manifest, results)["phone_scores"], "\n")


def measured(model: misheard.Model, manifest: list[dict], level: str) -> tuple[dict, np.ndarray]:
    """Every measure on every kind of posterior, from one alignment of each clip. This is what --measure gives."""
    values: dict = {(name, kind): [] for name in MEASURES for kind in KINDS}
    wrong = []
    for row in manifest:
        plain = in_windows(model.networks.phones.posteriorgram, load_audio(row["audio_filepath"]))
        text = spell(
            misheard.Transcript(text=row["text"]),
            row.get("phones"),
            Speller(plain.labels, model.lexicon),
            model.lexicon,
        )
        words = phone_segments(TextSearch(plain, text.sounds))
        items = words if level == "word" else [[segment] for word in words for segment in word]
        wrong += (
            [i in row["wrong"] for i in text.spoken]
            if level == "word"
            else [i in row["wrong_phones"] for i in range(len(items))]
        )
        for kind in KINDS:
            posteriorgram = posteriors_for(plain, kind, model.lexicon, text.sounds)
            for name in MEASURES:
                values[name, kind] += [as_confidence(name, posteriorgram, item) for item in items]
    return values, np.array(wrong)


def measures(data: Path, work: Path) -> None:
    model = misheard.Model(cache=work / "cache", threads=1)
    sets = {
        "phone": [row for row in rows(data / "arctic/test.jsonl") if row["wrong_phones"]],
        "word": [
            row
            for row in rows(data / "librispeech/test.crowd.jsonl")
            if row["wrong"] and row["duration"] < 10
        ],
    }
    for level, manifest in sets.items():
        values, wrong = measured(model, manifest, level)
        even = balanced(wrong, 0)
        print(f"{level}s: {wrong.sum()} wrong and as many right; lowest error / area under the error curve\n")
        lines = [
            [
                f"`{name}`",
                *(
                    " / ".join(
                        f"{figure(np.array(values[name, kind])[even], wrong[even]):.3f}"
                        for figure in (balanced_error, error_rejection_area)
                    )
                    for kind in KINDS
                ),
            ]
            for name in MEASURES
        ]
        print_table(["Measure", *KINDS], lines)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (arctic, lattice, learners, measures)}
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
