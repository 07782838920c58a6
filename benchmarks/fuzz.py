"""Fuzz each parser, guided by coverage: python benchmarks/fuzz.py WORK [SECONDS [PARSER...]]

The parsers take turns until each has had SECONDS of CPU time. WORK keeps their inputs and their time, so a run that is
stopped goes on where it was. Without SECONDS, this only prints the table. It needs Linux and `pip install atheris`.

A fault is an error that is not misheard's own, or an input that takes too long for its size. WORK/PARSER/faults keeps
the files for each place that failed. Delete them once it is mended.
"""

import signal
import sys
from contextlib import suppress
from pathlib import Path

from fuzz_record import Record
from harness import print_table

# A turn starts by reading the inputs that were kept, so turns grow with them.
SHORTEST_TURN, LONGEST_TURN, TURN_GROWTH = 10, 40, 0.25


def take_turns(work: Path, seconds: float, names: list[str]) -> None:
    from fuzz_turn import Parsers, take_turn

    parsers = Parsers()
    if unknown := set(names) - parsers.plain.targets.keys():
        sys.exit(f"{min(unknown)}: is not a parser; name some of {', '.join(parsers.plain.targets)}")
    records = [Record(work / name) for name in names or parsers.plain.targets]
    while (record := min(records, key=lambda one: one.progress().seconds)).progress().seconds < seconds:
        spent = record.progress().seconds
        turn = min(max(SHORTEST_TURN, TURN_GROWTH * spent), LONGEST_TURN, seconds - spent)
        take_turn(parsers, record, turn)


def report(work: Path, names: list[str]) -> int:
    """Gives the number of faults."""
    lines = []
    for record in Record.all_in(work):
        if not names or record.name in names:
            done = record.progress()
            figures = [int(done.seconds), done.inputs, done.read, done.seed_edges, done.edges]
            lines.append([record.name, *figures, len(list(record.faults.glob("*")))])
    header = ["Parser", "CPU seconds", "Inputs", "Read", "Edges of the seeds", "Edges reached", "Faults"]
    print_table(header, lines)
    return sum(line[-1] for line in lines)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder, chosen = Path(sys.argv[1]).resolve(), sys.argv[3:]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        if sys.argv[2:]:
            take_turns(folder, float(sys.argv[2]), chosen)
    sys.exit(report(folder, chosen) > 0)
