"""The most clips a second that a command and its scheduler can pass: `python benchmarks/scheduler.py WORK`.

The task returns a made-up result of 20 words at once. All else is as in a real run with -o: reading the manifest,
noting its files, dispatch to two workers, and the journal. On a cluster the workers have cores of their own, so the
ceiling is set by the CPU time of this process, which here holds the scheduler too.
"""

import resource
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import typer
from harness import print_table

from misheard.batch.job import Job
from misheard.batch.model_choice import ModelChoice
from misheard.cli.options import Run
from misheard.cli.run import Delivery, carry_out
from misheard.formats.corpora.listing import list_corpus
from misheard.formats.hints import NO_HINTS
from misheard.formats.syntax.json_lines import json_line
from misheard.io.files import write_lines
from misheard.records import Result, Word
from misheard.tasks.audio_input import AudioInput

TEXT = " ".join(f"word{number}" for number in range(20))


@dataclass(frozen=True)
class Trivial:
    def prepare(self, model, warn):
        def work(utterance, audio):
            words = enumerate(utterance.text.split())
            timed = tuple(
                Word(word=word, start=at / 2, end=at / 2 + 0.4, confidence=0.99) for at, word in words
            )
            origin = AudioInput.of(utterance).origin
            return Result(
                text=utterance.text, confidence=0.9, accepted=True, words=timed, duration=10.0, **origin
            )

        return work


def measure(work: Path, clips: int) -> None:
    manifest, output = work / "trivial.jsonl", work / "trivial-results.jsonl"
    write_lines(manifest, (json_line({"audio_filepath": f"{n}.wav", "text": TEXT}) for n in range(clips)))
    began, cpu_began = time.perf_counter(), time.process_time()
    run = Run(output=output, overwrite=True, jobs=2, threads=1)
    with suppress(typer.Exit):
        carry_out(
            Job(Trivial(), ModelChoice()),
            ModelChoice(threads=1).load(),
            list_corpus(manifest, NO_HINTS),
            run,
            Delivery(print, 0.5),
        )
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu_began
    with output.open("rb") as file:
        assert sum(b'"words"' in line for line in file) == clips
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"{clips:,}|{seconds:.1f}|{cpu:.1f}|{clips / cpu:,.0f}|{megabytes}")


if __name__ == "__main__":
    work = Path(sys.argv[1])
    work.mkdir(parents=True, exist_ok=True)
    if sys.argv[2:]:
        measure(work, int(sys.argv[2]))
    else:
        # A process for each size, so that each has its own peak of memory.
        rows = (subprocess.check_output([sys.executable, __file__, work, str(n)]) for n in (10_000, 100_000))
        header = ["Clips", "Seconds", "CPU seconds", "Clips a CPU second", "Peak MB"]
        print_table(header, [row.decode().strip().split("|") for row in rows])
