"""Damage 50 frequent words' entries and audit: python benchmarks/lexicon_audit.py DATA WORK [dev|test]"""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from harness import print_table, rows

from misheard.formats.lexicon import read_lexicon, write_lexicon
from misheard.text.lexicon import Lexicon

DAMAGED, FREQUENT = 50, 200


def damaged(sounds: tuple, phones: tuple[str, ...], rng: np.random.Generator) -> tuple[str, ...]:
    """One phone replaced, dropped or added: the least that can be wrong with an entry."""
    while True:
        sound, place, kind = list(sounds[0]), rng.integers(len(sounds[0])), rng.random()
        other = str(rng.choice(phones))
        sound[place : place + 1] = [other] if kind < 0.6 else [] if kind < 0.8 else [sound[place], other]
        if sound and tuple(sound) not in sounds:
            return tuple(sound)


def main(data: Path, work: Path, split: str = "test") -> None:
    manifest, lexicon, rng = (
        data / f"librispeech/{split}.reference.jsonl",
        Lexicon(),
        np.random.default_rng(0),
    )
    counts = Counter(word for row in rows(manifest) for word in row["text"].split() if word in lexicon)
    chosen = rng.choice([word for word, _ in counts.most_common(FREQUENT)], DAMAGED, replace=False).tolist()
    before, after = work / "damaged.txt", work / "repaired.txt"
    write_lexicon(before, {word: [damaged(lexicon.pronounce(word), lexicon.phones, rng)] for word in chosen})
    command = [
        "lexicon",
        manifest,
        "--lexicon",
        before,
        "-o",
        after,
        "--cache",
        work / "cache",
        "--threads",
        "1",
    ]
    listed = subprocess.run(
        [sys.executable, "-m", "misheard", *command], stdout=subprocess.PIPE, check=True
    ).stdout
    top = {json.loads(line)["word"] for line in listed.splitlines()}
    entries = read_lexicon(after)
    mended = sum(entries[word][0] in lexicon.pronounce(word) for word in chosen)
    print_table(["Damaged", "In the top 50", "Repaired"], [[DAMAGED, len(top & set(chosen)), mended]])


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
