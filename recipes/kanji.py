"""Rebuild src/misheard/text/data/ja.kanji.gz: python recipes/kanji.py IPADIC

IPADIC is the folder of CSV files that Debian's mecab-ipadic puts at /usr/share/mecab/dic/ipadic. It gives the sound
of whole words. Which part of that sound is each kanji's is found by expectation maximisation.
"""

import csv
import gzip
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from misheard.text.japanese.kana import SMALL, hepburn
from misheard.text.japanese.kanji import LONGEST_WORD, PATH
from misheard.text.plain_letters import plain_letters
from misheard.text.writing import in_hiragana

KANJI = re.compile("[\u4e00-\u9fff々]")
MOST_KANJI, MOST_KANA = 4, 5
MOST_SOUNDS, LEAST_SHARE = 8, 0.012
NAME_WEIGHT = 0.03
ALONE_WEIGHT = 3  # a kanji's own word is one entry against its many compounds, but is said as often
USUAL_COST = 5700  # what the dictionary gives a word that its corpus lacks; a frequent word costs less
LEAST_IRREGULAR_WEIGHT = 0.1
ROUNDS = 5

Split = tuple[tuple[str, str], ...]


def words(folder: Path) -> Counter[tuple[str, str]]:
    """The weight of each spelling and sound. A verb or adjective counts once, not for each of its forms."""
    weights: Counter[tuple[str, str]] = Counter()
    for path in sorted(folder.glob("*.csv")):
        for row in csv.reader(path.read_text("euc_jp").splitlines()):
            written, cost, kind, base, sound = row[0], int(row[3]), row[5], row[10], row[11]
            if 0 < len(KANJI.findall(written)) <= MOST_KANJI:
                weight = min(max(math.exp((USUAL_COST - cost) / 1200), 1), 10)
                weight *= NAME_WEIGHT if kind == "固有名詞" else 1 if written == base else 0.1
                weight *= ALONE_WEIGHT if len(KANJI.findall(written)) == 1 else 1
                key = in_hiragana(written), in_hiragana(sound)
                weights[key] = max(weights[key], weight)
    return weights


def splits(written: str, sound: str, before: str = "") -> Iterator[Split]:
    """Every way to share the sound among the kanji. Kana stand for themselves."""
    if not written or not sound:
        yield from [()] * (written == sound)
    elif not KANJI.match(written):
        yield from splits(written[1:], sound[1:]) if written[0] == sound[0] else ()
    elif sound[0] not in SMALL + "んっー":
        kanji = before if written[0] == "々" else written[0]
        for length in range(1, min(MOST_KANA, len(sound)) + 1):
            for rest in splits(written[1:], sound[length:], kanji):
                yield ((kanji, sound[:length]), *rest)


def expected_counts(options: list[tuple[float, list[Split]]]) -> dict[tuple[str, str], float]:
    counts: dict[tuple[str, str], float] = defaultdict(lambda: 1.0)
    for _ in range(ROUNDS):
        previous, counts = counts, defaultdict(float)
        for weight, ways in options:
            chances = [math.prod(previous[pair] for pair in split) for split in ways]
            scale = weight / (sum(chances) or 1)
            for split, chance in zip(ways, chances, strict=True):
                for pair in split:
                    counts[pair] += chance * scale
    return counts


def letters(kana: str) -> str:
    return plain_letters(hepburn(kana))


def common_sounds(counts: dict[tuple[str, str], float]) -> dict[str, list[str]]:
    by_kanji: dict[str, Counter[str]] = defaultdict(Counter)
    for (kanji, kana), count in counts.items():
        if kanji and letters(kana):
            by_kanji[kanji][letters(kana)] += count
    return {
        kanji: [
            sound for sound, count in sounds.most_common(MOST_SOUNDS) if count >= LEAST_SHARE * sounds.total()
        ]
        for kanji, sounds in by_kanji.items()
    }


def main(folder: Path) -> None:
    weights = words(folder)
    options = {word: ways for word in weights if (ways := list(splits(*word)))}
    counts = expected_counts([(weights[word], ways) for word, ways in options.items()])
    table = common_sounds(counts)
    irregular: dict[str, list[str]] = defaultdict(list)
    for (written, sound), ways in options.items():
        # The kana after the last kanji change with the grammar, so only the first is kept.
        if weights[written, sound] > LEAST_IRREGULAR_WEIGHT and (
            stem := re.match(f"(?:.*{KANJI.pattern})(?:.)?", written)
        ):
            stem_text = stem[0] if len(KANJI.findall(written)) == 1 else re.sub("[ぁ-ゖ]$", "", stem[0])
            best = max(ways, key=lambda split: math.prod(counts[pair] for pair in split))
            if 1 < len(stem_text) <= LONGEST_WORD and any(
                letters(kana) not in table.get(kanji, ()) for kanji, kana in best
            ):
                shares = iter(letters(kana) for _, kana in best)
                sounds = "-".join(next(shares) if KANJI.match(character) else "" for character in stem_text)
                irregular[stem_text] += [sounds] * (sounds not in irregular[stem_text])
    lines = (" ".join([written, *sounds]) + "\n" for written, sounds in sorted((table | irregular).items()))
    PATH.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))
    print(f"{len(table)} kanji and {len(irregular)} irregular words, in {PATH.stat().st_size} bytes")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
