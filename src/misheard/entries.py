"""Users' own pronunciations."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.lexicon import read_lexicon
from misheard.text.lexicon import Pronunciation
from misheard.text.phones import parse_phones

Entries = Mapping[str, Sequence[Pronunciation]]

_NOT_SPEECH = [[(name,)] for name in ("sil", "SIL", "spn", "SPN")]  # how Kaldi and MFA list noises


def overridden(entries: Entries, newer: Entries) -> Entries:
    replaced = {word.lower() for word in newer}
    return {word: sounds for word, sounds in entries.items() if word.lower() not in replaced} | dict(newer)


def read_entries(path: Path, inventory: Sequence[str] | None) -> Entries:
    """A lexicon file, with its phones rewritten in `inventory` if there is one."""
    entries = {
        word: sounds
        for word, sounds in read_lexicon(path).items()
        if not word.startswith(("<", "[", "{", "!")) and sounds not in _NOT_SPEECH
    }
    if inventory is None:
        return entries
    mapped = {}
    for word, sounds in entries.items():
        try:
            parsed = (parse_phones(" ".join(sound), inventory) for sound in sounds)
            mapped[word] = [tuple(label for part in parts for _, label in part) for parts in parsed]
        except InputError as error:
            raise InputError(f"{path}: in {word!r}, {error}") from None
    return mapped
