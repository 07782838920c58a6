"""The phone lattices' size and speed, and CC-GPP against shifted boundaries and over L and m.

usage: lattices.py DATA/arctic/test.jsonl size,speed,shifts,grid [CACHE]
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from misheard.acoustic.clip import in_windows
from misheard.audio.decode import load_audio
from misheard.calibration.tuning import GRID, Trial, Tuned, trial_values
from misheard.evaluation.metrics import equal_error_rate
from misheard.formats.syntax.json_lines import read_rows
from misheard.lattice.oracle import labels_of
from misheard.measures.context_constrained import TimedText
from misheard.model import Model
from misheard.records import Posteriorgram, Segment
from misheard.search.align import TextSearch
from misheard.tasks.lattices.decoding import decode
from misheard.tasks.lattices.measures import lattice_measure, tuned_for
from misheard.tasks.lattices.text import compare, statistics, with_rates
from misheard.tasks.verify.options import VerifyOptions
from misheard.witnesses.inputs.phones import phone_segments

SHIFTS = (0, 0.02, 0.04, 0.06, 0.1, 0.2, 0.3)


@dataclass(frozen=True, eq=False)
class Clip:
    row: dict
    posteriorgram: Posteriorgram
    segments: list[Segment]


def clips_of(manifest: Path, model: Model) -> Iterator[Clip]:
    """The given phones, aligned as `misheard verify` aligns them."""
    for _, row in read_rows(manifest):
        audio = load_audio(manifest.parent / row["audio_filepath"], duration=row["duration"])
        posteriorgram = in_windows(model.networks.phones.posteriorgram, audio)
        words = [tuple(map(posteriorgram.labels.index, word.split())) for word in row["phones"].split("|")]
        aligned = phone_segments(TextSearch(posteriorgram, [[[[word]]] for word in words]))
        yield Clip(row, posteriorgram, [segment for word in aligned for segment in word])


def size(clips: list[Clip], model: Model) -> None:
    rows = []
    for clip in clips:
        lattice = decode(model, clip.posteriorgram, None)
        rows.append(statistics(lattice, compare(lattice, None, clip.row["reference_phones"], model.lexicon)))
    print(
        with_rates({key: sum(row[key] for row in rows) for key in ("spoken_arcs", "symbols", "oracle_edits")})
    )


def speed(clips: list[Clip], model: Model) -> None:
    def timed(group: list[Clip]) -> str:
        began = time.process_time()
        for clip in group:
            lattice_measure(
                model,
                clip.posteriorgram,
                [((), clip.segments)],
                VerifyOptions(measure="cc-gpp", level="phone"),
            )
        spent = time.process_time() - began
        seconds = sum(len(clip.posteriorgram) * clip.posteriorgram.frame_seconds for clip in group)
        return f"{seconds:.0f} s of audio in {spent:.2f} CPU s, {seconds / spent:.0f} times real time"

    timed(clips[-1:])
    print(f"{len(clips)} clips:", timed(clips))
    for count in (10, 40, 160):
        starts = np.cumsum([0] + [len(clip.posteriorgram) for clip in clips[:count]]).tolist()
        log_probs = np.concatenate([clip.posteriorgram.log_probs for clip in clips[:count]])
        segments = [
            Segment(s.label, s.start + start, s.end + start)
            for clip, start in zip(clips[:count], starts, strict=False)
            for s in clip.segments
        ]
        print(
            "one lattice:", timed([Clip({}, replace(clips[0].posteriorgram, log_probs=log_probs), segments)])
        )


def sample_of(clips: list[Clip], model: Model, every: int) -> list:
    """All the wrong phones, and one in `every` of the right ones."""
    sample = []
    for number, clip in enumerate(clips):
        lattice, places = decode(model, clip.posteriorgram, None), np.arange(len(clip.segments))
        spans = np.array([(s.start, s.end) for s in clip.segments]) * clip.posteriorgram.frame_seconds
        text = TimedText(labels_of(lattice, clip.row["phones"].replace("|", " ").split()), spans)
        wrong = np.isin(places, clip.row["wrong_phones"])
        judged = np.flatnonzero(wrong | ((places + number) % every == 0))
        sample.append((lattice, [Trial(text, judged, wrong[judged])]))
    return sample


def error_rates(sample: list, tuned: Tuned, settings: tuple = ()) -> list[float]:
    wrong = np.concatenate([trial.wrong for _, (trial,) in sample])
    values = trial_values(sample, settings or [tuned.setting], tuned.weights)
    return [round(equal_error_rate(row, wrong), 4) for row in values]


def shifts(clips: list[Clip], model: Model) -> None:
    """Every boundary of a clip moves alike: later in one clip, earlier in the next."""
    sample = sample_of(clips, model, 1)
    for shift in SHIFTS:
        moved = [
            (
                lattice,
                [replace(trial, text=replace(trial.text, spans=trial.text.spans + shift * (-1) ** number))],
            )
            for number, (lattice, (trial,)) in enumerate(sample)
        ]
        rates = {
            name: error_rates(moved, tuned_for(name, model.calibration.settings, False))
            for name in ("gpp", "cc-gpp")
        }
        print(f"{shift * 1000:.0f} ms", rates)


def grid(clips: list[Clip], model: Model) -> None:
    rates = error_rates(
        sample_of(clips, model, 4), tuned_for("cc-gpp", model.calibration.settings, False), GRID
    )
    for context in sorted({setting.context for setting in GRID}):
        print(
            f"L={context}, m from 1:", [r for s, r in zip(GRID, rates, strict=True) if s.context == context]
        )


def main(manifest: str, parts: str, cache: str | None = None) -> None:
    model = Model(threads=1, cache=cache)
    clips = list(clips_of(Path(manifest), model))
    for part in parts.split(","):
        {"size": size, "speed": speed, "shifts": shifts, "grid": grid}[part](clips, model)


if __name__ == "__main__":
    main(*sys.argv[1:])
