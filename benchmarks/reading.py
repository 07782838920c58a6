"""How reading grows with a file's size: python benchmarks/reading.py WORK

Each format is read at a usual size and at ten times that, in a process of its own.
"""

import json
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from harness import print_table

from misheard.formats.corpora.read import read_corpus
from misheard.formats.transcripts.read import read_transcript

TEXT = "the ferry will not leave the harbour, said number {}"


def clock(seconds: int, mark: str) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{mark}000"


def cue(number: int, mark: str) -> str:
    return f"{number + 1}\n{clock(3 * number, mark)} --> {clock(3 * number + 2, mark)}\n{TEXT.format(number)}\n\n"


def segment(number: int) -> str:
    text = TEXT.format(number)
    words = [
        {"word": f" {word}", "start": number, "end": number, "probability": 0.9} for word in text.split()
    ]
    return json.dumps({"start": number, "end": number + 1, "text": text, "words": words}) + "\n"


GRID = 'File type = "ooTextFile"\n"TextGrid" 0 {0} <exists> 1 "IntervalTier" "Ann" 0 {0} {0}\n'
# For each format: its reader, a usual number of rows, and the header and row of each file.
FORMATS = {
    "JSON Lines manifest": (
        read_corpus,
        10_000,
        {
            "a.jsonl": (
                "",
                lambda n: json.dumps({"audio_filepath": f"{n}.wav", "text": TEXT.format(n)}) + "\n",
            )
        },
    ),
    "CSV": (read_corpus, 10_000, {"a.csv": ("path,text\n", lambda n: f'{n}.wav,"{TEXT.format(n)}"\n')}),
    "Kaldi directory": (
        read_corpus,
        10_000,
        {"wav.scp": ("", lambda n: f"u{n} {n}.wav\n"), "text": ("", lambda n: f"u{n} {TEXT.format(n)}\n")},
    ),
    "SRT": (read_transcript, 1000, {"a.srt": ("", lambda n: cue(n, ","))}),
    "WebVTT": (read_transcript, 1000, {"a.vtt": ("WEBVTT\n\n", lambda n: cue(n, "."))}),
    "TextGrid": (
        read_transcript,
        1000,
        {"a.TextGrid": (GRID, lambda n: f'{n} {n + 1} "{TEXT.format(n)}"\n')},
    ),
    "Timed table": (
        read_transcript,
        1000,
        {"a.tsv": ("start\tend\ttext\n", lambda n: f"{n}000\t{n}900\t{TEXT.format(n)}\n")},
    ),
    "Whisper's JSON": (read_transcript, 1000, {"a.json": ("", segment)}),
}


def cost(name: str, path: Path, rows: int) -> tuple[float, float]:
    """CPU seconds, and how many megabytes the process's peak grew by."""
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    found = FORMATS[name][0](path)
    seconds = time.process_time() - began
    assert len(found if isinstance(found, list) else found.cues) == rows
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def main(work: Path) -> None:
    lines = []
    for number, (name, (_, usual, files)) in enumerate(FORMATS.items()):
        costs = []
        for rows in (usual, 10 * usual):
            (folder := work / f"{number}-{rows}").mkdir(parents=True, exist_ok=True)
            for file, (header, row) in files.items():
                with (folder / file).open("w", encoding="utf-8") as text:
                    text.write(header.format(rows))
                    text.writelines(map(row, range(rows)))
            with ProcessPoolExecutor(1, get_context("fork")) as pool:
                costs.append(pool.submit(cost, name, folder / next(iter(files)), rows).result())
        (seconds, megabytes), (more_seconds, more_megabytes) = costs
        sizes = f"{usual:,} → {10 * usual:,}"
        lines.append(
            [name, sizes, f"{seconds:.3f} → {more_seconds:.2f}", f"{megabytes:.0f} → {more_megabytes:.0f}"]
        )
    print_table(["Format", "Rows or cues", "CPU seconds", "Added memory, MB"], lines)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
