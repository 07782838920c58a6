"""Rebuild the English spelling-to-sound model from the shipped dictionary.

`--held-out dev` or `--held-out test` instead trains without one word in twenty, and scores those.
"""

import argparse
import re
import time
import zlib
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from misheard.text.dictionary import DATA, Dictionary, shipped_dictionary
from misheard.text.graphone_training import train_graphones
from misheard.text.graphones import GraphoneModel

FOLDS = {"dev": 0, "test": 1}


def report(model: GraphoneModel, dictionary: Dictionary, words: list[str]) -> None:
    model.guess("warm")
    started = time.process_time()
    guesses = [model.guess(word) or ((),) for word in words]
    seconds = time.process_time() - started
    wrong = all_wrong = edits = phones = 0
    for word, guessed in zip(words, guesses, strict=True):
        listed = dictionary.pronunciations(word)
        distance, length = min((Levenshtein.distance(guessed[0], sound), len(sound)) for sound in listed)
        wrong += distance > 0
        all_wrong += not set(guessed) & set(listed)
        edits += distance
        phones += length
    print(f"{len(words)} words: word error {wrong / len(words):.1%}, phone error {edits / phones:.1%}")
    print(f"no guess right {all_wrong / len(words):.1%}, {sum(map(len, guesses)) / len(words):.2f} guesses")
    print(f"{1000 * seconds / len(words):.2f} ms of CPU a word")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", choices=FOLDS)
    parser.add_argument("--output", type=Path, default=DATA / "en.spelling.npz")
    options = parser.parse_args()
    dictionary = shipped_dictionary("en")
    words = {word for word in dictionary.ranks if re.fullmatch("[a-z']+", word)}
    held_out = {word for word in words if zlib.crc32(word.encode()) % 20 == FOLDS.get(options.held_out)}
    model = train_graphones(
        (word, sound) for word in sorted(words - held_out) for sound in dictionary.pronunciations(word)
    )
    if held_out:
        report(model, dictionary, sorted(held_out))
    else:
        model.save(options.output)


if __name__ == "__main__":
    main()
