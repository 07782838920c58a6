"""What a language says for the signs, units, currencies and months around its numbers, from CLDR."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from babel import Locale, localedata
from babel.dates import tokenize_pattern
from babel.languages import get_official_languages
from babel.lists import format_list
from babel.numbers import get_currency_name, get_decimal_symbol
from babel.units import format_unit, get_unit_name

from misheard.lazy import lazy
from misheard.text.codes import cldr_code

NUMBER = "#"
"""Stands for the number in a phrase, as in `# percent`."""

_UNITS = {
    **{"%": "percent", "‰": "permille", "°": "angle-degree", "°c": "celsius", "°f": "fahrenheit"},
    **{"km": "length-kilometer", "m": "length-meter", "cm": "length-centimeter", "mm": "length-millimeter"},
    **{"km2": "square-kilometer", "m2": "square-meter", "m3": "cubic-meter", "ha": "hectare"},
    **{"kg": "mass-kilogram", "g": "mass-gram", "mg": "mass-milligram", "l": "volume-liter"},
    **{"ml": "volume-milliliter", "km/h": "kilometer-per-hour", "kw": "power-kilowatt", "gb": "gigabyte"},
    **{"h": "duration-hour", "min": "duration-minute", "s": "duration-second"},
}
# A sign's further currencies count only where the language is official.
_CURRENCIES = {
    **{"$": ("USD", "MXN"), "€": ("EUR",), "£": ("GBP",), "¥": ("JPY", "CNY"), "₹": ("INR",)},
    **{"₽": ("RUB",), "₺": ("TRY",), "₩": ("KRW",), "₪": ("ILS",), "₴": ("UAH",), "฿": ("THB",)},
    **{"tl": ("TRY",), "руб": ("RUB",)},
    **{code.lower(): (code,) for code in ("USD", "EUR", "GBP", "CHF")},
}
# Where CLDR has only the sign.
_PERCENT = {
    "ar": ("# في المئة", "# بالمئة"),
    "he": ("# אחוז", "# אחוזים"),
    "ko": ("# 퍼센트", "# 프로"),
    **dict.fromkeys(("yue", "zh"), ("百分之 #",)),
}


class SymbolWords:
    """A language that CLDR lacks has no words for anything."""

    def __init__(self, code: str) -> None:
        self._code = code
        self._locale = Locale(cldr_code(code) if localedata.exists(cldr_code(code)) else "root")
        self.decimal_separator = get_decimal_symbol(self._locale)
        self.writes_currency_first = self._locale.currency_formats["standard"].pattern.startswith("¤")
        self.conjunction = _letters(format_list(["0", "0"], locale=self._locale))

    def is_measure(self, symbol: str) -> bool:
        return symbol in self._units or self.is_currency(symbol)

    def is_currency(self, symbol: str) -> bool:
        return symbol in self._currencies

    def phrases(self, symbol: str, count: Decimal) -> list[str]:
        """The ways to say so many of a unit or currency, each with `NUMBER` in it."""
        # After a preposition, the noun often has the form that five of them would have.
        counts = (count, Decimal(5))
        if self.is_currency(symbol):
            names = [self._currency_name(code, n) for n in counts for code in self._currencies[symbol]]
            nouns = [name.partition(" ")[0] if self._is_noun_first else self._noun(name) for name in names]
            phrases = [f"{NUMBER} {way}" for way in (*nouns, *names[:1]) if way]
        else:
            units = [self._units[symbol], *["angle-degree"] * (symbol in ("°c", "°f"))]
            phrases = [self._unit_phrase(unit, n) for n in counts for unit in units]
            phrases += _PERCENT.get(self._code, ()) if symbol == "%" else ()
        return _distinct(phrase for phrase in phrases if NUMBER in phrase and _letters(phrase))

    def nouns(self, symbol: str, count: Decimal) -> list[str]:
        return [phrase.replace(NUMBER, " ").strip() for phrase in self.phrases(symbol, count)]

    @lazy
    def o_clock(self) -> str:
        """The word after the hour in a time of day, such as German's `Uhr`; empty if there is none."""
        pattern = self._locale.datetime_skeletons["H"].pattern
        word = _letters("".join(str(part) for kind, part in tokenize_pattern(pattern) if kind == "chars"))
        return "" if word in _UNITS else word

    @lazy
    def months(self) -> list[str]:
        """As they are in a date, with January first."""
        return [self._locale.months["format"]["wide"][month].lower() for month in range(1, 13)]

    @lazy
    def date_layout(self) -> list[str]:
        """The parts of a spoken date in order: `d`, `M`, `y`, and the words between them."""
        parts = tokenize_pattern(self._locale.date_formats["long"].pattern)
        layout = (
            _letters(str(part)) if kind == "chars" else part[0] * (part[0] in "dMy") for kind, part in parts
        )
        return list(filter(None, layout))

    @lazy
    def year_letter(self) -> str | None:
        """The abbreviation that follows a year, such as Russian's `г.`"""
        after = self.date_layout[self.date_layout.index("y") + 1 :][:1]
        return next((part for part in after if len(part) == 1 and part.islower() and part not in "dy"), None)

    def year_words(self) -> list[str]:
        return [_letters(self._unit_phrase("duration-year", Decimal(count))) for count in (2, 1)]

    @lazy
    def _units(self) -> dict[str, str]:
        """With the language's own abbreviations, such as `км`."""
        short = {self._unit_phrase(unit, Decimal(5), "short"): unit for unit in _UNITS.values()}
        own = {phrase.replace(NUMBER, "").strip(" ."): unit for phrase, unit in short.items()}
        return {symbol: unit for symbol, unit in own.items() if symbol.isalpha()} | _UNITS

    def _unit_phrase(self, unit: str, count: Decimal, length: str = "long") -> str:
        return _unit_phrase(self._locale, unit, str(count), length)

    @lazy
    def _currencies(self) -> dict[str, tuple[str, ...]]:
        def is_local(code: str) -> bool:
            return cldr_code(self._code) in get_official_languages(code[:2], de_facto=True)

        symbols = self._locale.currency_symbols.items()
        own = {symbol.lower().strip("."): (code,) for code, symbol in symbols if is_local(code)}
        return own | {sign: (first, *filter(is_local, more)) for sign, (first, *more) in _CURRENCIES.items()}

    def _currency_name(self, code: str, count: Decimal) -> str:
        name = get_currency_name(code, count, self._locale)
        return "" if name == code else re.sub(r"\(.*?\)", "", name).lower().replace("-", " ").strip()

    def _noun(self, name: str) -> str:
        """`dollars` of `US dollars`: the word that most other currencies share."""
        words = name.split()
        if len(words) == 1:  # it may be a compound
            words += [
                name[start:] for start in range(1, len(name) - 1) if self._currency_words[name[start:]] > 5
            ]
        return max(reversed(words), key=self._currency_words.__getitem__, default="")

    @lazy
    def _is_noun_first(self) -> bool:
        name = self._currency_name("CAD", Decimal(5))
        return name.startswith(f"{self._noun(name)} ")

    @lazy
    def _currency_words(self) -> Counter[str]:
        codes = map(str, self._locale.currencies)
        names = ({self._currency_name(code, Decimal(count)) for count in (1, 2, 5)} for code in codes)
        return Counter(word for forms in names for word in set(" ".join(forms).split()))


@lru_cache(maxsize=4096)
def _unit_phrase(locale: Locale, unit: str, count: str, length: str) -> str:
    """Babel is slow at this. `count` is a string because 1 and 1.0 are equal, but may take different plurals."""
    phrase = format_unit(Decimal(count), unit, length, format="0", locale=locale)  # type: ignore[arg-type]
    if not _letters(phrase):
        phrase = f"0 {get_unit_name(unit, locale=locale) or ''}"
    return " ".join(re.sub(r"\d+", f" {NUMBER} ", phrase.lower()).split())


def _letters(text: str) -> str:
    """Without digits, signs and punctuation. `\\w` would lose the vowel signs of Indic scripts."""
    return " ".join(re.sub(r"[\d#%‰٪°.,،/()\u200e\u200f\u061c-]", " ", text).lower().split())


def _distinct(ways: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(ways))
