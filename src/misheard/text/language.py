"""The rules by which a language's text is read. A language with rules of its own overrides some of these."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from misheard.text import writing
from misheard.text.dictionary import Dictionary, Pronunciation, Sounds
from misheard.text.plain_letters import plain_letters
from misheard.text.readings import Reading, Ways

if TYPE_CHECKING:
    from misheard.text.lexicon import Lexicon

Piece = tuple[tuple[int, int], Ways | None]
"""A token's start and end in the text, and the ways to say it; None if it is in a foreign script."""

# U+0640 only stretches an Arabic word.
# The joiners U+200C and U+200D are missing because they are part of Persian and Indic spelling.
_INVISIBLE = re.compile("[\u00ad\u0640\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")


class LanguageRules:
    """As they stand, these read each word as it is written. `CommonRules` adds numbers and symbols."""

    separator = " "
    """What is written between two words."""
    is_right_to_left = False
    """Whether the language's usual script is."""
    roles: Sequence[str] = ()
    """Words such as `host`, which label a speaker when a colon follows."""
    more_vowels = "y"
    """Letters besides IPA's usual ones that begin the name of a vowel."""
    filler_phones: Sequence[str] = ()
    """Those of sounds such as `um`."""

    def read(self, text: str, speech: str) -> Iterable[Piece]:
        """Cuts `text` into tokens. `speech` is the same text with its markup blanked."""
        return [((a, b), [" ".join(map(plain_word, speech[a:b].split()))]) for a, b in unbroken_spans(text)]

    def lower(self, typed: str) -> str:
        return typed.lower()

    def upper(self, typed: str) -> str:
        return typed.upper()

    def capitalised(self, typed: str) -> str:
        return self.upper(typed[:1]) + typed[1:]

    def cannot_read(self, ways: Ways) -> bool:
        """Whether the ways that `read` gave are only the token as typed, which does not tell how it is said."""
        return False

    def needs_whole_words(self, listed: Iterable[str]) -> bool:
        """Whether `read` would cut up words that a user's lexicon lists, and so lose their pronunciations."""
        return False

    def spelled_out(self, typed: str, readings: Sequence[Reading]) -> Sequence[Reading]:
        """A token's readings as the language would write them. Those that give only a sound are no such thing."""
        return readings

    def compared(self, text: str) -> str:
        """Typed text in the form in which two spellings are the same to the ear. It has no spaces."""
        return writing.compared(text)

    def in_script_of(self, text: str, example: str) -> str:
        """Typed text in the variety of writing that `example` uses, character for character where that can be."""
        return writing.without_vowel_marks(text) if writing.without_vowel_marks(example) == example else text

    def names_speaker(self, label: str, words: Sequence[str], opens_line: bool, lines_opened: int) -> bool:
        """For a `label` that starts a sentence, ends in a colon, and is not a role. `words` have no digits."""
        return lines_opened > 1

    def in_talk(
        self, typed: Sequence[str], readings: Sequence[tuple[Reading, ...]]
    ) -> Sequence[tuple[Reading, ...]]:
        """Each token's readings, with the further ones that it has in conversation."""
        return readings

    def shared_parts(
        self, typed: Sequence[str], readings: Sequence[tuple[Reading, ...]]
    ) -> dict[int, tuple[Reading, ...]]:
        """Further readings by the token's index, for a range or list that says once what its items share."""
        return {}

    def role_in_talk(self, typed: str, reading: Reading) -> str | None:
        """`filler`, `cut_off` or `backchannel`, if it is one."""
        return None

    def kind_of(self, words: Reading, before: Reading, after: Reading, by_letter: bool) -> str:
        """The `Omission.kind` of words that a text lacks. `by_letter` if a letter model heard them."""
        return "content"

    def dictionary(self) -> Dictionary:
        return Dictionary((), {}, [], [])

    def key(self, word: str) -> str:
        """The form in which `read` gives the word."""
        # A symbol such as <unk> must not become the word inside it.
        plain = "" if word.startswith(("<", "[", "{")) else plain_word(word)
        return plain or unicodedata.normalize("NFC", word.lower())

    def spellings(self, word: str) -> tuple[str, ...]:
        """The word, then its other spellings."""
        return (word,)

    def standard_spelling(self, word: str) -> str:
        """The same for all the spellings of a word that `compared` leaves different, such as British and American."""
        return word

    def in_letters(self, word: str) -> Ways:
        """The ways in which a word of a reading may sound, in the letter head's letters. The likeliest is first."""
        return [letters] if (letters := plain_letters(word)) else []

    def as_read(self, entries: dict[str, Sounds]) -> dict[str, Sounds]:
        """A user's entries, under the words that `read` gives."""
        return entries

    def inflected(self, word: str, lexicon: "Lexicon") -> Sounds:
        """The sounds of an unlisted word that is a form of another."""
        return ()

    def guesser(self, entries: dict[str, Sounds]) -> Callable[[str], Sounds] | None:
        """What tells a word's sounds from its spelling. Here it is learnt from a user's entries."""
        from misheard.text.graphone_training import train_graphones

        model = train_graphones((word, s) for word in entries if word[0].isalnum() for s in entries[word])
        return model.guess if model else None

    def is_cluster(self, phones: Pronunciation) -> bool:
        """Whether a syllable may begin with these two or more consonants."""
        return len(phones) == 2 and phones[0] in tuple("pbtdkgɡf") and phones[1] in tuple("lrɾɹʁjw")


def unbroken_spans(text: str) -> list[tuple[int, int]]:
    """The start and end of each item of `text.split()`."""
    return [match.span() for match in re.finditer(r"\S+", text)]


def plain_word(typed: str) -> str:
    """A word of any language in lower case and composed form, without the punctuation around it."""
    word = unicodedata.normalize("NFC", _INVISIBLE.sub("", typed).replace("’", "'").lower())
    kept = [index for index, character in enumerate(word) if unicodedata.category(character)[0] in "LMN"]
    return word[kept[0] : kept[-1] + 1] if any(map(str.isalnum, word)) else ""
