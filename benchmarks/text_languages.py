"""How well text alone tells its language, and kanji their sounds: python benchmarks/text_languages.py DATA

The kanji are checked against pykakasi, which has to be installed.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

import pykakasi
import regex

from misheard.text.identify import is_plainly_english, text_languages
from misheard.text.languages import rules_of
from misheard.text.plain_letters import plain_letters
from misheard.text.tokens import Token, tokenize

ENGLISH = ("librispeech/dev.crowd", "commonvoice/dev.reference", "conversation/dev.reference", "commands/dev")
OTHERS = ("languages/train", "languages/dev.planted")


def rows(data: Path, name: str) -> list[dict]:
    return [json.loads(line) for line in (data / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()]


def can_sound_like(tokens: Sequence[Token], letters: str) -> bool:
    rules, begun = rules_of("ja"), {""}
    for token in tokens:
        ways = [way for words in token.readings for way in rules.in_letters("".join(words)) or [""]] or [""]
        longer = (plain_letters(start + way) for start in begun for way in ways)
        begun = set(filter(letters.startswith, longer))
    return letters in begun


def kanji_covered(texts: set[str]) -> Iterator[bool]:
    """For each kanji, whether its whole word can be said as pykakasi says it."""
    converter = pykakasi.kakasi()
    for text in texts:
        tokens, end = tokenize(text, "ja"), 0
        for word in converter.convert(text):
            start, end = end, end + len(word["orig"])
            own = [token for token in tokens if start <= token.start < end]
            is_covered = can_sound_like(own, plain_letters(word["hepburn"]))
            yield from [is_covered] * len(regex.findall(r"\p{Han}", word["orig"]))


def main(data: Path) -> None:
    for name in (*ENGLISH, *OTHERS):
        print(
            f"{name}: plainly English {mean(is_plainly_english(row['text']) for row in rows(data, name)):.1%}"
        )
    for name in OTHERS:
        found = [(row["language"], text_languages(row["text"])) for row in rows(data, name)]
        right = mean(max(chances, key=chances.__getitem__) == language for language, chances in found)
        sure = mean(max(chances.values()) for _, chances in found)
        print(f"{name}: language right {right:.1%} of {len(found)}, with a mean probability of {sure:.1%}")
        texts = {row.get("reference", row["text"]) for row in rows(data, name) if row["language"] == "ja"}
        covered = list(kanji_covered(texts))
        print(f"{name}: {sum(covered)} of {len(covered)} kanji have their sound")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
