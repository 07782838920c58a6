"""Phrases with a made-up word, for `calibrate_words.py`. With `piper-tts` and `av` installed:

    python recipes/invented_words.py DATA WORK

In real transcripts an unknown word is nearly always a misspelling. These teach the calibrator that one which
sounds as it is spelled, and like no real word, was said.
"""

import json
import sys
from pathlib import Path

import numpy as np
from synthetic_speech import JOHN, LJSPEECH, load_voice, speak

COUNT = 200
PARTS = (
    "b bl br ch d dr f fr g gl gr j k kl kr l m n p pl pr r s sh sk sl sn sp st t tr v w z",
    "a e i o u ar er or oo ee",
    "b d f g k l lb ld m mb mp n nd nk nt p sk st v x z",
    "ack an ax el en er et ick id ify in ing ip isk it ix le o on ock um us y ington ulate ovich",
)


def main(data: Path, work: Path) -> None:
    rng, voices = np.random.default_rng(0), [load_voice(name) for name in (LJSPEECH, JOHN)]
    manifest = (data / "librispeech/dev.reference.jsonl").read_text(encoding="utf-8").splitlines()
    lines = []
    for number, line in enumerate(rng.permutation(manifest)[:COUNT]):
        words = json.loads(line)["text"].split()[: rng.integers(4, 9)]
        words[np.argmax([len(word) for word in words])] = "".join(rng.choice(part.split()) for part in PARTS)
        text, name = " ".join(words), f"invented/{number}.opus"
        speak(voices[number % len(voices)], f"{text.capitalize()}.", work / name)
        lines.append(json.dumps({"id": name, "audio_filepath": name, "text": text}) + "\n")
    (work / "invented.jsonl").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
