"""Whole numbers in a language's words, by CLDR's spell-out rules."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from unicode_rbnf import RbnfEngine
from unicode_rbnf.engine import FormatOptions, RbnfError

from misheard.text.codes import cldr_code

MOST_DIGITS = 15
_CARDINAL = "numbering$|cardinal"
_OPTIONS, _SOFT_HYPHEN = FormatOptions.PRESERVE_SOFT_HYPENS, "\u00ad"  # it shows the parts of a compound
_UNSPOKEN_RULESETS = re.compile("financial|latn")


class NumberWords:
    """Each method gives every form of gender and case, and those of other regions, with the likeliest first."""

    def __init__(self, engines: Iterable[RbnfEngine]) -> None:
        self._rulesets = [
            (engine, name)
            for engine in engines
            for name, ruleset in engine.rulesets.items()
            if name.startswith("spellout") and not ruleset.is_private and not _UNSPOKEN_RULESETS.search(name)
        ]
        # Counting comes first. Dates, which are most of the ordinals, are seldom feminine or plural.
        self._rulesets.sort(key=lambda pair: ("numbering" not in pair[1], "plural" in pair[1]))
        self._forms = lru_cache(maxsize=10_000)(self._spelled)

    def cardinals(self, number: int) -> list[str]:
        return self._with_bare_powers(number, self._forms(number, _CARDINAL))

    def ordinals(self, number: int) -> list[str]:
        return self._with_bare_powers(number, self._forms(number, "ordinal"))

    def feminine(self, number: int) -> list[str]:
        return self._with_bare_powers(number, self._forms(number, "cardinal-feminine$"))

    def years(self, number: int) -> list[str]:
        if self.digits("1984").replace(" ", "") in self._forms(1984, "year"):
            # Years go digit by digit, and the library would lose their zeros.
            return [self.cardinals(number)[0], self.digits(str(number))]
        years = self._forms(number, "year")
        if set(years) & set(self._forms(number, "ordinal")):  # as in Russian, where a year also has a case
            years += self._forms(number, "ordinal-masculine")
        return self._with_bare_powers(number, years)

    def digits(self, digits: str) -> str:
        return " ".join(self.cardinals(int(digit))[0] for digit in digits)

    def minus(self) -> list[str]:
        return self._words_added(-7, "", self.cardinals(7)[0])

    def point(self) -> list[str]:
        """What is said for the decimal separator."""
        return self._words_added("7.9", self.cardinals(7)[0], self.cardinals(9)[0])

    def _words_added(self, number: int | str, before: str, after: str) -> list[str]:
        forms = (form.replace(_SOFT_HYPHEN, "") for form in self._forms(number, _CARDINAL))
        added = (
            form[len(before) : -len(after)]
            for form in forms
            if form.startswith(before) and form.endswith(after)
        )
        return [word.strip() for word in added if any(map(str.isalpha, word))][:1]

    def _with_bare_powers(self, number: int, forms: Iterable[str]) -> list[str]:
        """CLDR has "one thousand" where many people say only "thousand"."""
        ways: list[str] = []
        for form in forms:
            first, *rest = re.split(f"[ {_SOFT_HYPHEN}]", form, maxsplit=1)
            is_bare_too = (100 <= number < 200 or 1000 <= number < 2000) and first in self._forms(
                1, _CARDINAL
            )
            ways += [form, *rest] if is_bare_too else [form]
        return list(dict.fromkeys(way.replace(_SOFT_HYPHEN, "") for way in ways))

    def _spelled(self, number: int | str, kind: str) -> tuple[str, ...]:
        forms = []
        for engine, name in self._rulesets:
            if re.search(kind, name):
                try:
                    forms.append(engine.format_number(number, ruleset_names=[name], options=_OPTIONS).text)
                except (RbnfError, RecursionError):
                    continue
        spaced = (" ".join(re.split(r"[\s\u200b,-]+", form)).strip() for form in forms)
        return tuple(dict.fromkeys(form for form in spaced if form and not re.search(r"\d", form)))


@cache
def number_words(code: str) -> NumberWords | None:
    """None for a language that CLDR has no rules for."""
    names = [name for name in RbnfEngine.get_supported_languages() if name.split("_")[0] == cldr_code(code)]
    return NumberWords(map(RbnfEngine.for_language, names)) if names else None
