"""How soon a stream answers: python benchmarks/commands_stream.py DATA [THREADS [QUALITY...]]

Run it on a quiet machine. It takes about half a minute for each quality, by default `balanced` on two threads.
Audio is fed as fast as it is taken, and the stream's clock is worked out from the time that each chunk took.
With THREADS of 1 that is CPU time, which other programs disturb less.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

import misheard
from misheard.audio.decode import load_audio
from misheard.records import SAMPLE_RATE

CHUNK = 320
ORDERS, WORDS = 16, 30


def streamed(listener, samples, timer):
    """Each result with its delay after the audio that ended it, and the CPU time spent."""
    clock, began, found = 0.0, time.process_time(), []
    for at in range(0, len(samples), CHUNK):
        arrived, start = (at + CHUNK) / SAMPLE_RATE, timer()
        updates = listener.feed(samples[at : at + CHUNK])
        clock = max(clock, arrived) + timer() - start
        found += [(update.result, clock - arrived) for update in updates if update.result]
    found += [(update.result, None) for update in listener.finish() if update.result]
    return found, time.process_time() - began


def hiss(seconds, level=0.003):
    return np.random.default_rng(0).normal(0, level, seconds * SAMPLE_RATE).astype(np.float32)


def measure(name, listener, folder, count, timer):
    rows = [json.loads(line) for line in (folder / "test.jsonl").read_text().splitlines()]
    delays, understood, busy, seconds = [], 0, 0.0, 0.0
    for row in [row for row in rows if row["in_grammar"]][:count]:
        samples = np.append(load_audio(folder / row["audio_filepath"])[:], hiss(1, 1e-4))
        found, spent = streamed(listener, samples, timer)
        busy, seconds = busy + spent, seconds + len(samples) / SAMPLE_RATE
        accepted = [result.slots or result.text for result, _ in found if result.accepted]
        understood += accepted == [row.get("slots") or row["text"]]
        delays += [
            (result.words[-1].end - result.words[0].start, 1000 * delay)
            for result, delay in found
            if result.accepted and delay is not None
        ]
    print(f"{name}: {understood} of {count} understood and accepted; {busy / seconds:.0%} of a core")
    lengths, delay = np.array(delays).T
    for which, part in (("any length", delay), ("2.5 to 3.5 s", delay[abs(lengths - 3) <= 0.5])):
        if len(part):
            print(
                f"  {len(part)} of {which}: delay median {np.median(part):.0f} ms, worst {part.max():.0f} ms"
            )


def main(data, threads, qualities):
    timer = time.process_time if threads == 1 else time.perf_counter
    for quality in qualities:
        model = misheard.Model(quality=quality, threads=threads)
        for name, grammar, count in (("coffee", "coffee.gram", ORDERS), ("commands", "grammar.txt", WORDS)):
            listener = misheard.Listener(data / name / grammar, model=model)
            measure(f"{name}, {quality}", listener, data / name, count, timer)
    print(f"idle in a steady hiss: {streamed(listener, hiss(60), timer)[1] / 60:.1%} of a core")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(next(iter(sys.argv[2:]), 2)), sys.argv[3:] or ["balanced"])
