"""Speed, on a quiet machine: python benchmarks/speed.py DATA WORK [PART...]

The parts are `summary`, which takes a few minutes, `peers`, `networks`, `start` and `growth`. By default all are run.
`summary` and `peers` need the environment that peers.py describes, in WORK/peers.
"""

import compileall
import json
import sys
import time
from pathlib import Path
from statistics import median

import onnxruntime
from harness import Cost, joined_audio, print_table, rows, run, timed, write_rows

import misheard
from misheard.acoustic.runtime import instructions

THREADS = 2
OURS = (("verify", "fast"), ("verify", "balanced"), ("transcribe", "balanced"))


def clips(data: Path) -> list[dict]:
    return rows(data / "librispeech/test.reference.jsonl")


def summary(data: Path, work: Path) -> None:
    """Whole processes on every fourth clip. The crowd's texts are for the same clips as the right ones."""
    sample, output = clips(data)[::4], work / "speed-results.jsonl"
    crowd = {row["audio_filepath"]: row for row in reversed(rows(data / "librispeech/test.crowd.jsonl"))}
    right = write_rows(work / "right.jsonl", sample)
    typed = write_rows(work / "crowd.jsonl", [crowd[row["audio_filepath"]] for row in sample])

    def ours(manifest: Path, *options: str) -> Cost:
        return run("verify", manifest, "--threads", THREADS, "-o", output, *options)

    # The first runs download, convert and compile.
    run("demo")
    ours(write_rows(work / "few.jsonl", rows(typed)[:6]))
    peer("whisperx", write_rows(work / "one.jsonl", sample[:1]), work)
    costs = {
        "WhisperX's aligner": peer("whisperx", right, work),
        "`verify --quality fast`": ours(right, "--quality", "fast"),
        "`verify`": ours(right),
        "`verify`, the crowd's texts": ours(typed),
    }
    print_costs(sample, costs)
    share = costs["`verify`"].seconds / costs["`verify`, the crowd's texts"].seconds
    print(f"On the crowd's texts, `verify` has {share:.0%} of its speed on right ones.\n")
    start(data, work, runs=3)


def peer(tool: str, manifest: Path, work: Path) -> Cost:
    script = Path(__file__).with_name("peers.py")
    return timed(work / "peers/bin/python", script, tool, manifest, THREADS, work / f"{tool}.jsonl")


def print_costs(sample: list[dict], costs: dict[str, Cost]) -> None:
    """The first is WhisperX's."""
    seconds, first = sum(row["duration"] for row in sample), next(iter(costs.values()))
    print(f"{len(sample)} clips, {seconds / 60:.1f} minutes, {THREADS} threads, {' '.join(instructions())}\n")
    print_table(
        ["Tool", "Seconds", "Times real time", "Times WhisperX", "Core-minutes a minute", "Peak MB"],
        [
            [
                name,
                f"{cost.seconds:.1f}",
                f"{seconds / cost.seconds:.1f}",
                f"{first.seconds / cost.seconds:.1f}",
                cost.cpu_seconds / seconds,
                round(cost.peak_megabytes),
            ]
            for name, cost in costs.items()
        ],
    )


def peers(data: Path, work: Path) -> None:
    every, output = clips(data), work / "speed-results.jsonl"
    manifests = write_rows(work / "one.jsonl", every[:1]), write_rows(work / "speed.jsonl", every)
    costs = {}
    # The first run of each, on one clip, downloads and converts its models.
    for tool in ("whisperx", "faster-whisper"):
        for manifest in manifests:
            costs[tool] = peer(tool, manifest, work)
    for command, quality in OURS:
        for manifest in manifests:
            options = "--quality", quality, "--threads", THREADS, "-o", output
            costs[f"`{command} --quality {quality}`"] = run(command, manifest, *options)
    print_costs(every, costs)
    figures = misheard.evaluate(manifests[1], work / "faster-whisper.jsonl", kind="transcribe")
    print(f"faster-whisper: WER {figures['recognition']['wer']:.3f}, NCE {figures['words']['nce']:.3f}\n")


def networks(data: Path, work: Path) -> None:
    """One thread, with the models loaded. The crowd's texts are poorer drafts for Whisper than correct ones."""
    inside, session_run = [], onnxruntime.InferenceSession.run

    def watched(*arguments: object) -> object:
        began = time.process_time()
        outputs = session_run(*arguments)
        inside.append(time.process_time() - began)
        return outputs

    onnxruntime.InferenceSession.run = watched
    lines = []
    for quality in ("fast", "balanced", "best"):
        model = misheard.Model(quality=quality, threads=1)
        for name, step in (("reference", 10), ("crowd", 20)):
            sample = rows(data / f"librispeech/test.{name}.jsonl")[::step]
            misheard.verify(sample[0]["audio_filepath"], "an unlistedword", model=model)
            inside.clear()
            began = time.process_time()
            for row in sample:
                json.dumps(misheard.verify(row["audio_filepath"], row["text"], model=model).to_dict())
            spent = time.process_time() - began
            speed = sum(row["duration"] for row in sample) / spent
            lines.append([quality, name, f"{speed:.1f}", f"{1 - sum(inside) / spent:.0%}"])
    onnxruntime.InferenceSession.run = session_run
    print_table(["Quality", "Texts", "Times real time", "Outside the networks"], lines)


def start(data: Path, work: Path, runs: int = 7) -> None:
    clip = min(clips(data), key=lambda row: abs(row["duration"] - 5))
    one = "verify", clip["audio_filepath"], "--text", clip["text"], "--threads", THREADS
    commands = {"`--help`": ["--help"], "One 5 s clip": one, "The same, `fast`": [*one, "--quality", "fast"]}
    lines = [
        [name, f"{median(run(*command).seconds for _ in range(runs)):.2f}"]
        for name, command in commands.items()
    ]
    print_table(["Command", f"Seconds, median of {runs}"], lines)


def growth(data: Path, work: Path) -> None:
    """The same clips once and ten times, as a corpus and as one recording."""
    sample, output, lines = clips(data)[::10], work / "speed-results.jsonl", {"Clips": [], "One file": []}
    for times in (1, 10):
        repeated = [row | {"id": f"{row['id']}-{turn}"} for turn in range(times) for row in sample]
        audio, text, homes = joined_audio(repeated, work)
        inputs = {"Clips": [write_rows(work / "growth.jsonl", repeated)], "One file": [audio, text]}
        for name, given in inputs.items():
            cost = run("verify", *given, "--quality", "fast", "--threads", THREADS, "-o", output)
            lines[name].append(
                [round(homes[-1][1] / 60, 1), round(cost.seconds, 1), round(cost.peak_megabytes)]
            )
    print_table(
        ["As", "Minutes", "Seconds", "Peak MB"],
        [[name, *(f"{a} → {b}" for a, b in zip(*both, strict=True))] for name, both in lines.items()],
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (summary, peers, networks, start, growth)}
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    compileall.compile_dir(Path(misheard.__file__).parent, quiet=1)  # as pip does on installing
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
