"""What merging saves, and how soon a stream answers: python benchmarks/commands_speed.py DATA FORMATS dev|test

Times are CPU time on one thread. A stream's clock is simulated from them, as if it had a core to itself.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import misheard
from misheard.audio.decode import load_audio
from misheard.formats.grammars.read import read_grammar
from misheard.grammar.compile import compile_net
from misheard.grammar.word_net import word_net
from misheard.search.units import Speller
from misheard.tasks.listen.command_audio import phone_labels
from misheard.text.english.words import frequent_words

CHUNK = 320


def merging(model, name, path, **options):
    labels = phone_labels(model)
    speller = Speller(labels, model.lexicon)
    start = time.process_time()
    net = word_net(read_grammar(path, **options), "en")
    merged = len(compile_net(net, speller, len(labels)).graph)
    seconds = time.process_time() - start
    plain = len(compile_net(net, speller, len(labels), merge=False).graph)
    print(
        f"{name}: {plain} states, {merged} merged ({1 - merged / plain:.0%} fewer), compiled in {seconds:.2f} s"
    )


def streamed(listener, samples):
    """Each result with its delay after the audio that ended it, and the CPU time spent."""
    clock = busy = 0.0
    found = []
    for at in range(0, len(samples), CHUNK):
        arrived, start = (at + CHUNK) / 16000, time.process_time()
        updates = listener.feed(samples[at : at + CHUNK])
        spent = time.process_time() - start
        clock, busy = max(clock, arrived) + spent, busy + spent
        found += [(update.result, clock - arrived) for update in updates if update.result]
    return found + [(update.result, None) for update in listener.finish() if update.result], busy


def streaming(model, data, split):
    grammar = misheard.Grammar(data / "coffee/coffee.gram", model=model)
    listener = misheard.Listener(grammar)
    rows = [json.loads(line) for line in (data / f"coffee/{split}.jsonl").read_text().splitlines()][:24]
    delays, understood, busy, seconds = [], 0, 0.0, 0.0
    for row in rows:
        samples = load_audio(data / "coffee" / row["audio_filepath"])[:]
        found, spent = streamed(listener, samples)
        busy, seconds = busy + spent, seconds + len(samples) / 16000
        understood += [result.slots for result, _ in found if result.accepted] == [row["slots"]]
        for result, delay in found:
            if result.accepted and delay is not None:
                delays.append((result.words[-1].end - result.words[0].start, delay))
                last = samples, result
    print(
        f"coffee as streams: {understood} of {len(rows)} understood and accepted; {busy / seconds:.0%} of a core"
    )
    lengths, delay = np.array(delays).T
    for name, part in (("2.5 to 3.5 s", delay[abs(lengths - 3) <= 0.5]), ("any length", delay)):
        print(
            f"{len(part)} commands of {name}: median {np.median(part):.3f} s, worst {part.max():.3f} s of delay"
        )
    start = time.process_time()
    misheard.listen(grammar, last[0], sample_rate=16000, offset=last[1].offset, duration=3)
    print(f"3 s of audio in one call: {time.process_time() - start:.3f} s")
    hiss = np.random.default_rng(0).normal(0, 0.003, 60 * 16000).astype(np.float32)
    print(f"idle in a steady hiss: {streamed(listener, hiss)[1] / 60:.1%} of a core")


def main(data, formats, split):
    model = misheard.Model(threads=1)
    misheard.Grammar(["florbish 1"], model=model)
    merging(model, "coffee", data / "coffee/coffee.gram")
    lists = {"name": ["Bedroom Lamp"], "area": ["Bedroom", "Kitchen"], "floor": ["First Floor"]}
    merging(model, "Home Assistant's lights", formats / "hassil/light_HassLightSet.yaml", lists=lists)
    items = [word for word in frequent_words(3000)[2000:] if word.isalpha()][:500]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "orders.gram"
        path.write_text(
            f"public <a> = ({' | '.join(map(str, range(1, 2001)))}) {{n}} ({' | '.join(items)}) {{item}};"
        )
        merging(model, "2,000 numbers by 500 items", path)
    for quality in ("balanced", "fast"):
        print(f"--quality {quality}")
        streaming(misheard.Model(quality=quality, threads=1), data, split)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
