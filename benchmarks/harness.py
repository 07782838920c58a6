"""What the benchmarks share: run the command as a user would, and score its output."""

import json
import os
import subprocess
import sys
import time
import wave
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import misheard
from misheard.audio.decode import load_audio
from misheard.io.files import atomic_path

_KEEP_THEIR_OUTPUT = ("verify", "transcribe", "listen")


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def run(*arguments: object) -> Cost:
    """A misheard command. Earlier results are replaced."""
    again = ["--overwrite"] if arguments[0] in _KEEP_THEIR_OUTPUT else []
    return timed(sys.executable, "-m", "misheard", *arguments, *again)


def timed(*command: object) -> Cost:
    """The whole process is measured, start-up included."""
    began = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(map(str, command))} failed")
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def results_of(command: str, manifest: Path, work: Path, *options: str) -> Path:
    """The command's results file. WORK/cache spares the networks a second run on the same audio."""
    output = work / f"{'-'.join([command, manifest.parent.name, manifest.stem, *options[1::2]])}.jsonl"
    run(command, manifest, "-o", output, "--cache", work / "cache", *options)
    return output


def rows(manifest: Path) -> list[dict]:
    """Each with the absolute path of its audio."""
    found = map(json.loads, manifest.read_text(encoding="utf-8").splitlines())
    return [row | {"audio_filepath": str(manifest.parent.resolve() / row["audio_filepath"])} for row in found]


def write_rows(manifest: Path, items: list[dict]) -> Path:
    manifest.write_text("".join(json.dumps(item) + "\n" for item in items), encoding="utf-8")
    return manifest


def joined_audio(clips: list[dict], work: Path) -> tuple[Path, Path, list[tuple[float, float]]]:
    """The clips as one recording and one text, and for each word the times of its own clip."""
    audio, text, homes, end = work / "joined.wav", work / "joined.txt", [], 0.0
    with wave.open(str(audio), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        for row in clips:
            samples = load_audio(row["audio_filepath"])[:]
            file.writeframes((samples.clip(-1, 1) * 32767).astype("<i2").tobytes())
            homes += [(end, end + len(samples) / 16000)] * len(row["text"].split())
            end = homes[-1][1]
    text.write_text(" ".join(row["text"] for row in clips), encoding="utf-8")
    return audio, text, homes


def stored(path: Path, make: Callable[[], dict]) -> dict[str, np.ndarray]:
    """The arrays that `make` gives, made only if the file is not there."""
    if not path.exists():
        arrays = make()
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)
    with np.load(path) as kept:
        return dict(kept)


def change_interval(
    figure: Callable, before: np.ndarray, after: np.ndarray, truth: np.ndarray, groups: np.ndarray
) -> str:
    """How much `figure(values, truth)` changes, give or take two standard errors from redrawing whole groups."""
    members, random = (
        [np.flatnonzero(groups == group) for group in np.unique(groups)],
        np.random.default_rng(0),
    )
    draws = (
        np.concatenate([members[group] for group in random.integers(len(members), size=len(members))])
        for _ in range(100)
    )
    whole, *redrawn = (
        figure(after[at], truth[at]) - figure(before[at], truth[at]) for at in (slice(None), *draws)
    )
    return f"{whole:+.3f} ± {2 * np.std(redrawn):.3f}"


def report(manifest: Path, results: Path) -> dict:
    return misheard.evaluate(manifest, results)


def print_table(header: list[str], lines: list[list[object]]) -> None:
    """As Markdown, ready for the docs."""
    for line in (header, ["---"] * len(header), *lines):
        print(
            "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in line) + " |"
        )
    print(flush=True)
