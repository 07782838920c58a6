"""Pronunciation lexicons: CMU's, Kaldi's and the Montreal Forced Aligner's."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.lexicon_table import NUMBER, plain_lines
from misheard.io.files import read_text, without_wrapping, write_text
from misheard.text.dictionary import Pronunciation

_COMMENT = re.compile(r"\s*(;;;|##|#\s|#$|$)")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_SPREADSHEET_ROW = re.compile(r'[^\W\d][,;]|^".+"([,;]|$)')
_FIX = "write a word, then its phones, with spaces between"


def read_lexicon(path: str | Path) -> dict[str, list[Pronunciation]]:
    """Each word's pronunciations, likeliest first where the file says. Words and phones are as written."""
    text = without_wrapping(read_text(Path(path)))
    lines = plain_lines(
        {number: line for number, line in enumerate(text.split("\n"), 1) if not _COMMENT.match(line)}, path
    )
    if not lines:
        raise InputError(f"{path}: has no entries; on each line {_FIX}")
    # X-SAMPA has phones such as 2 and 9, so a bare digit is a number only as "1", in a column of numbers.
    weighted = all(NUMBER.fullmatch("".join(line.split()[1:2])) for line in lines.values())
    weights: dict[str, dict[Pronunciation, float]] = defaultdict(dict)
    for number, line in lines.items():
        try:
            word, probability, sound = _entry(line, weighted)
        except InputError as error:
            raise InputError(f"{path}:{number}: {error}") from None
        weights[word][sound] = max(probability, weights[word].get(sound, 0.0))
    return {word: sorted(sounds, key=sounds.__getitem__, reverse=True) for word, sounds in weights.items()}


def _entry(line: str, weighted: bool) -> tuple[str, float, Pronunciation]:
    word, *rest = line.split()
    # After a hash comes a CMU comment or a Kaldi disambiguation symbol.
    fields = list(takewhile(lambda field: not field.startswith("#"), rest))
    if _SPREADSHEET_ROW.search(word):
        raise InputError(f"{word[:40]!r} is quoted or has a comma or semicolon; {_FIX}")
    head, *columns = re.split(" *\t\\s*", line)
    if len(columns) == 1 and " " in head and fields and not NUMBER.fullmatch(fields[0]):
        raise InputError(f"{head[:40]!r} is several words; give each word a line of its own")
    numbers = list(takewhile(NUMBER.fullmatch, fields))
    # MFA follows the probability with three figures about silence.
    count = 4 if len(numbers) >= 4 else min(len(numbers), 1)
    if count == 1 and numbers[0].isdigit() and not (weighted and numbers[0] in ("0", "1")):
        count = 0
    probability = float(numbers[0].replace(",", ".")) if count else 1.0
    sound = tuple(fields[count:])
    if not sound:
        raise InputError(f"{word[:40]!r} has no phones; {_FIX}")
    if not 0 <= probability <= 1:
        raise InputError(f"the probability of {word[:40]!r} is {numbers[0]}; give one from 0 to 1")
    if stray := next((phone for phone in sound if NUMBER.fullmatch(phone) and not phone.isdigit()), None):
        raise InputError(
            f"{stray[:40]} is not a phone; before the phones, put no number, one probability, or MFA's four numbers"
        )
    return unicodedata.normalize("NFC", _VARIANT.sub("", word)), probability, sound


def _reads_back(line: str, word: str, sound: Pronunciation) -> bool:
    try:
        found, _, phones = _entry(line.strip(), weighted=True)
    except InputError:
        return False
    return (found, phones) == (unicodedata.normalize("NFC", word), tuple(sound)) and not _COMMENT.match(line)


def write_lexicon(path: str | Path, entries: Mapping[str, Sequence[Pronunciation]]) -> None:
    """One line for each pronunciation: the word, a tab and the phones, as Kaldi and MFA also read."""
    lines = []
    for word, sounds in entries.items():
        for sound in sounds:
            line = f"{word}\t{' '.join(sound)}\n"
            if not sound or line.split() != [word, *sound] or not _reads_back(line, word, sound):
                raise InputError(f"{path}: cannot hold the entry {line.strip()[:60]!r}; {_FIX}")
            lines.append(line)
    write_text(Path(path), "".join(lines))
