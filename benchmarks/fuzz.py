"""Feed each parser damaged copies of small files: python benchmarks/fuzz.py WORK SECONDS [PARSER...]

Each parser gets SECONDS of CPU time, in turns, so an interrupted run still reports on all of them.
A fault is an error that is not misheard's own, or an input that takes too long for its size. WORK/faults keeps
one input for each place that failed.
"""

import json
import random
import re
import shutil
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path

from fuzz_targets import TARGETS, Target
from harness import print_table

from misheard import MisheardError

SLOWEST = 2.0
# Damage can swell a file to 10,000 words, which take two seconds even in linear time.
BYTES_PER_EXTRA_SECOND = 20_000
TURN = 1.0
PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'\\,;|{}[]<>()=*/#@&$%!?:+-.01\x80\xff"),
    *(
        b"-1",
        b"1e999",
        b"nan",
        b"inf",
        b"9" * 30,
        b"9" * 5000,
        b"\n\n",
        b"-->",
        b"../",
        b"\\ud800",
        b"\\u0000",
    ),
    *(text.encode() for text in ("\ufeff", "\u2028", "\x85", "²", "٣", "好", "İ")),
]
VALUES = [None, True, 0, -1, 0.5, 1e308, 10**400, float("nan"), "", " ", "x", "1", "\0", "\ud800", "x" * 300]
VALUES += [[], [[]], [None], [1], [{}], {}, {"": None}]


class TooSlow(BaseException):
    """Not an Exception, so that no parser can swallow it."""


def damaged_bytes(data: bytes, rng: random.Random) -> bytes:
    parts = rng.choice([re.findall(rb"(?s).", data), re.findall(rb"\w+|\W", data), data.splitlines(True)])
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        start = rng.randint(0, len(parts))
        stop = start + rng.choice((0, 1, 1, 1, 2, 5, rng.randint(0, len(parts))))
        other = parts[(at := rng.randint(0, len(parts))) : at + rng.randint(1, 3)]
        many = [b"".join(parts[start : start + 2])[:40] * rng.choice((2, 2, 50, 2000))]
        parts[start:stop] = rng.choice(([], other, other, [rng.choice(PIECES)], [rng.choice(PIECES)], many))
    return b"".join(parts)


def damaged_json(data: bytes, rng: random.Random) -> bytes:
    """Still valid JSON, which damage to bytes seldom leaves."""
    rows = [json.loads(line) for line in data.splitlines()]
    places = []

    def walk(value: object) -> None:
        keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
        for key in keys:
            places.append((value, key))
            walk(value[key])

    walk(rows)
    for holder, key in rng.sample(places, min(len(places), rng.choice((1, 1, 2, 4)))):
        if isinstance(holder, dict) and rng.random() < 0.25:
            del holder[key]
        else:
            holder[key] = rng.choice(VALUES)
    return "\n".join(map(json.dumps, rows)).encode()


def try_one(target: Target, folder: Path, rng: random.Random) -> str:
    """ "read", "refused", or where it failed."""
    files = rng.choice(target.seeds)
    victim = rng.choice(list(files))
    folder /= str(target.seeds.index(files))
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        data = text.encode(errors="surrogateescape")
        if name == victim:
            data = (damaged_json if text.startswith('{"') and rng.random() < 0.6 else damaged_bytes)(
                data, rng
            )
        data = target.pack(data)
        (folder / name).write_bytes(
            damaged_bytes(data, rng) if data[:2] == b"PK" and rng.random() < 0.5 else data
        )
    try:
        read_in_time(target, folder / next(iter(files)))
    except MisheardError:
        return "refused"
    except (Exception, TooSlow) as error:
        frames = traceback.extract_tb(error.__traceback__)
        frame = next((one for one in reversed(frames) if "/misheard/" in one.filename), frames[-1])
        place = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
        if not (kept := folder.parents[1] / "faults" / f"{folder.parent.name}-{place}").exists():
            shutil.copytree(folder, kept, symlinks=True)
            print(f"{kept}: {str(error)[:200]!r}", file=sys.stderr, flush=True)
        return place
    return "read"


def read_in_time(target: Target, path: Path) -> None:
    size = sum(file.stat().st_size for file in path.parent.iterdir())
    signal.setitimer(signal.ITIMER_VIRTUAL, SLOWEST + size / BYTES_PER_EXTRA_SECOND)
    try:
        target.read(path)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def check_seeds(target: Target, folder: Path) -> None:
    """Damage to a file that is refused anyway would show nothing. This also loads and compiles the parser."""
    for number, files in enumerate(target.seeds):
        (place := folder / str(number)).mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (place / name).write_bytes(target.pack(text.encode(errors="surrogateescape")))
        target.read(place / next(iter(files)))


def too_slow(*_: object) -> None:
    raise TooSlow


def main(work: Path, seconds: float, names: list[str]) -> None:
    signal.signal(signal.SIGVTALRM, too_slow)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rng = random.Random()
    outcomes, spent = {name: Counter() for name in names}, dict.fromkeys(names, 0.0)
    for name in names:
        check_seeds(TARGETS[name], work / name)
    with suppress(KeyboardInterrupt):
        while spent[name := min(spent, key=spent.get)] < seconds:
            until = min(spent[name] + TURN, seconds)
            while spent[name] < until:
                began = time.process_time()
                outcomes[name][try_one(TARGETS[name], work / name, rng)] += 1
                spent[name] += time.process_time() - began
    lines = [
        [
            name,
            round(spent[name]),
            found.total(),
            found["read"],
            found.total() - found["read"] - found["refused"],
        ]
        for name, found in outcomes.items()
    ]
    print_table(["Parser", "CPU seconds", "Inputs", "Read", "Faults"], lines)
    sys.exit(any(line[-1] for line in lines))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3:] or list(TARGETS))
