"""How a text is written, so that new words can be written likewise."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, pairwise, zip_longest

from misheard.formats.corrections.text import affixes
from misheard.layout import in_running_text
from misheard.tasks.fix.stops import (
    has_own_stop,
    is_abbreviation,
    is_dotted,
    is_last_in_sentence,
    is_shortened,
)
from misheard.tasks.fix.wording import Reader, Said, is_spoken
from misheard.text.dressing import bare
from misheard.text.english.spelling import canonical, spellings, written
from misheard.text.language import LanguageRules
from misheard.text.readings import Reading
from misheard.text.tokens import Token, tokenize

_MARKS = ".,;:?!…。、，？！؟،।"
_PRONOUN = re.compile(r"[Ii](?:['’]\w+)?")
_EXAMPLE = 5000  # characters
_IN_DIGITS = (*range(101), *range(1800, 2100))  # small numbers, and years


def marks_after(text: str) -> str:
    return "".join(mark for mark in affixes(text)[2] if mark in _MARKS)


def names_in(tokens: Sequence[Token]) -> set[str]:
    """The words that have a capital inside a sentence."""
    inside = (
        bare(token)
        for before, token in pairwise(tokens)
        if is_spoken(before) and not is_last_in_sentence(before, token) and not affixes(token.text)[0]
    )
    return {word for word in inside if word.istitle()}


@dataclass(frozen=True)
class Style:
    """case: `lower`, `upper` or `mixed`. names: those of `names_in`, in lower case."""

    reader: Reader
    example: str
    case: str
    has_marks: bool
    has_digits: bool
    shortens: bool
    is_british: bool
    apostrophe: str
    names: frozenset[str]

    @classmethod
    def of(cls, tokens: Sequence[Token], names: set[str], reader: Reader) -> "Style":
        """`names` are those of whatever else was written or heard."""
        spoken = [token for token in tokens if is_spoken(token)]
        text, words = " ".join(token.text for token in spoken), [bare(token).lower() for token in spoken]
        varied = [word for word in words if reader.has_word_list and len(spellings(word)) > 1]
        is_shouted = text.isupper() and len(text) > 3
        return cls(
            reader=reader,
            example=text[:_EXAMPLE],
            case="upper" if is_shouted else "lower" if text.islower() else "mixed",
            has_marks=not spoken or any(marks_after(token.text) for token in spoken),
            has_digits=any(map(str.isdigit, text)),
            shortens=any(map(is_abbreviation, spoken)),
            is_british=2 * sum(word != canonical(word) for word in varied) > len(varied),
            apostrophe="’" if text.count("’") > text.count("'") else "'",
            names=frozenset(
                map(reader.lexicon.rules.lower, names | (set() if is_shouted else names_in(tokens)))
            ),
        )

    def written(self, said: Sequence[Said], old: str = "") -> str:
        """Without a capital for the sentence's sake, or its punctuation at the end. `old` is what they replace."""
        said = list(self._in_digits(said)) if any(map(str.isdigit, old)) else said
        words, opens = [], False
        for one, following in zip_longest(said, said[1:]):
            word, token = self._cased(self._spelled(one)), one.token
            if is_abbreviation(token) and token.text[0].isupper():
                word = self.capitalised(word)
            ends = self.has_marks and bool(following) and is_last_in_sentence(token, following.token)
            marks = marks_after(token.text) * (self.has_marks and bool(following))
            if has_own_stop(token):
                is_short = self.has_marks and (self.shortens or is_dotted(word))
                marks = "." * (is_short or (ends and marks == ".")) + marks[1:]
            # A colon would make the word a speaker's label.
            words.append((self.capitalised(word) if opens else word) + marks.removesuffix(":"))
            opens = ends
        return in_running_text(words).replace("'", self.apostrophe)

    def capitalised(self, text: str) -> str:
        opening, core, closing = affixes(text)
        return opening + self._rules.capitalised(core) + closing if self.case == "mixed" else text

    def inside_a_sentence(self, text: str) -> str:
        """A word that no longer opens one."""
        opening, core, closing = affixes(text)
        is_plain = self.case == "mixed" and core[1:] == core[1:].lower() and not self.is_name(core)
        return opening + self._rules.lower(core[:1]) + core[1:] + closing if is_plain else text

    def is_name(self, word: str) -> bool:
        return self._rules.lower(word) in self.names or (
            self.reader.has_word_list and bool(_PRONOUN.fullmatch(word))
        )

    @property
    def _rules(self) -> LanguageRules:
        return self.reader.lexicon.rules

    def _in_digits(self, said: Sequence[Said]) -> Iterator[Said]:
        """A number is written in digits whole, or not at all."""
        numbers = _numbers(self.reader.lexicon.read_as)
        words = {word for reading in numbers for word in reading}

        def is_numeral(one: Said) -> bool:
            """Many a character only sounds like one."""
            has_spaces = self._rules.separator
            return words.issuperset(one.reading) and bool(has_spaces or bare(one.token).isnumeric())

        for are_numerals, group in groupby(said, is_numeral):
            run = list(group)
            reading, last = tuple(word for one in run for word in one.reading), run[-1].token
            if are_numerals and reading in numbers and not any(map(str.isdigit, last.text)):
                yield Said(replace(last, text=numbers[reading] + marks_after(last.text)), reading)
            else:
                yield from run

    def _spelled(self, said: Said) -> str:
        rules, word = self._rules, affixes(said.token.text)[1].replace("’", "'")
        if any(map(str.isdigit, word)):
            spelled = rules.spelled_out(word, [said.reading])
            return word if self.has_digits or not spelled else self._in_words(spelled[0])
        if not self.reader.has_word_list:
            return rules.in_script_of(word, self.example)
        if is_shortened(said) and not self.shortens:
            return self._in_words(said.reading).title() if word.istitle() else self._in_words(said.reading)
        forms = spellings(canonical(word.lower()))
        wanted = forms[-1] if self.is_british else forms[0]
        # A British form may stand for only one sense of the American, and then it is not among `forms`.
        return wanted if len(forms) > 1 and wanted != word.lower() else word

    def _in_words(self, reading: Reading) -> str:
        return written(reading) if self.reader.has_word_list else in_running_text(reading)

    def _cased(self, word: str) -> str:
        if self.case != "mixed":
            return self._rules.upper(word) if self.case == "upper" else self._rules.lower(word)
        return self.capitalised(word) if self.is_name(word) else self.inside_a_sentence(word)


@cache
def _numbers(language: str) -> dict[Reading, str]:
    digits = map(str, _IN_DIGITS)
    return {reading: number for number in digits for reading in tokenize(number, language)[0].readings[:1]}
