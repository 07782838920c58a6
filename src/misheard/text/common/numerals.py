"""The ways to say one written number, date or time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

from misheard.text.common.number_words import MOST_DIGITS, NumberWords
from misheard.text.common.symbol_words import NUMBER, SymbolWords
from misheard.text.readings import in_turn

_YEARS = range(1100, 2100)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'])(?:\d{2,3}\1)*\d{3}")  # pairs are India's lakhs and crores
# Where CLDR has no word for the decimal separator, or not the everyday one.
_POINTS = {"ja": ["点"], "ru": ["и"], "uk": ["і"], "ar": ["فاصلة"]}
# Where 2.5 is "two whole, five tenths". Each noun is given for one and for more.
_TENTHS = {
    "ru": "целая/целых десятая/десятых сотая/сотых тысячная/тысячных",
    "uk": "ціла/цілих десята/десятих сота/сотих тисячна/тисячних",
}


@dataclass(frozen=True)
class Amount:
    whole: str
    decimals: str = ""

    @property
    def value(self) -> Decimal:
        return Decimal(f"{self.whole[-MOST_DIGITS:]}.{self.decimals[:3]}")


def by_turns(*kinds: Iterable[str]) -> list[str]:
    """The likeliest of each kind, then the second of each, so that no kind is crowded out by another's forms."""
    return list(dict.fromkeys(way for ways in zip_longest(*kinds) for way in ways if way is not None))


class Numerals:
    def __init__(self, code: str, words: NumberWords) -> None:
        self.words, self.symbols = words, SymbolWords(code)
        self._tenths = _TENTHS.get(code, "").split()
        self._points = [*words.point(), *_POINTS.get(code, ())] or [""]

    def amounts(self, written: str) -> list[Amount]:
        """What digits with separators may mean. `1.234` means two things, and the language's own comes first."""
        if written.isdigit():
            return [Amount(written)]
        whole, separator, decimals = re.split(r"(\D)(?=\d+$)", written)
        found = [Amount(re.sub(r"\D", "", written))] if _GROUPED.fullmatch(written) else []
        if separator not in whole and separator != "'" and (whole.isdigit() or _GROUPED.fullmatch(whole)):
            place = 0 if separator == self.symbols.decimal_separator else len(found)
            found.insert(place, Amount(re.sub(r"\D", "", whole), decimals))
        return found

    def number(self, written: str) -> list[str]:
        """With nothing around it to tell what it counts."""
        kinds = [self.amount(amount) for amount in self.amounts(written)]
        if written.isdigit() and len(written) == 4 and int(written) in _YEARS:
            years = self.words.years(int(written))
            return list(dict.fromkeys([*years[:2], *kinds[0][:2], *years[2:], *kinds[0][2:]]))
        if written.isdigit() and len(written) > 2:
            kinds.append([self.words.digits(written)])
        # A version or an address has several separators.
        groups = [self.integer(group)[:1] for group in re.split(r"\D", written)]
        return by_turns(*kinds) or by_turns(
            in_turn(*groups), [f" {self._points[0]} ".join(g[0] for g in groups)]
        )

    def integer(self, digits: str) -> list[str]:
        if len(digits) > MOST_DIGITS:
            return [self.words.digits(digits)]
        cardinals = self.words.cardinals(int(digits)) or [self.words.digits(digits)]
        zeros = digits[: len(digits) - len(str(int(digits)))]
        if not zeros:
            return cardinals
        return by_turns(
            [self.words.digits(digits)], [f"{self.words.digits(zeros)} {cardinals[0]}"], cardinals[:1]
        )

    def amount(self, amount: Amount) -> list[str]:
        if not amount.decimals:
            return self.integer(amount.whole)
        zeros = amount.decimals[: len(amount.decimals) - len(amount.decimals.lstrip("0"))]
        rest = amount.decimals[len(zeros) :]
        as_number = [f"{self.words.digits(zeros)} {self.integer(rest)[0]}"] if 0 < len(rest) <= 3 else []
        decimals = by_turns(as_number, [self.words.digits(amount.decimals)])
        return [*self._in_tenths(amount), *in_turn(self.integer(amount.whole)[:3], self._points, decimals)]

    def _in_tenths(self, amount: Amount) -> list[str]:
        if len(amount.decimals) >= len(self._tenths) or len(amount.whole) > MOST_DIGITS:
            return []
        counted = (
            (int(amount.whole), self._tenths[0]),
            (int(amount.decimals), self._tenths[len(amount.decimals)]),
        )
        said = (
            f"{self.words.feminine(count)[0]} {nouns.split('/')[count % 10 != 1 or count % 100 == 11]}"
            for count, nouns in counted
        )
        return [" ".join(said)]

    def ordinals(self, digits: str) -> list[str]:
        return self.words.ordinals(int(digits)) if digits.isdigit() and len(digits) <= MOST_DIGITS else []

    def with_ending(self, written: str, ending: str) -> list[str]:
        """An ending picks the forms that have it, as in `1re` or `5-го`, or is added, as in `2020'de`."""
        cardinals, ordinals = self.number(written), self.ordinals(written)
        if ending in ("o", "a"):  # which is what º and ª have become
            ordinals = sorted(ordinals, key=lambda form: not form.endswith(ending))
        agreeing = [form for form in (*ordinals, *cardinals) if form.endswith(ending)]
        added = [form + ending for form in cardinals[:2]]
        return [*agreeing, *by_turns(added, [] if agreeing else ordinals[:2])]

    def measure(self, written: str, symbol: str) -> list[str]:
        """So many of a unit or currency."""
        kinds = []
        for amount in self.amounts(written):
            if cents := self.cents(amount, symbol):
                nouns = self.symbols.nouns(symbol, Decimal(amount.whole[-MOST_DIGITS:]))[:2]
                kinds.append(in_turn(self.integer(amount.whole)[:2], nouns, cents))
            # `in_turn` joins with a space, and the number may belong in the middle of the phrase.
            phrases, numbers = self.symbols.phrases(symbol, amount.value), self.amount(amount)
            pairs = sorted(
                (
                    (a + b, phrase, number)
                    for a, phrase in enumerate(phrases)
                    for b, number in enumerate(numbers)
                ),
                key=lambda pair: pair[0],
            )
            kinds.append([phrase.replace(NUMBER, number) for _, phrase, number in pairs])
        return by_turns(*kinds)

    def cents(self, amount: Amount, symbol: str) -> list[str]:
        """What follows the currency's name in a price, as in "three euros fifty". None if it is no price."""
        if len(amount.decimals) != 2 or not self.symbols.is_currency(symbol):
            return []
        return self._after_noun(int(amount.decimals))

    def hours(self, hour: int) -> list[str]:
        return by_turns(self.words.cardinals(hour)[:3], self.words.cardinals(hour % 12 or 12)[:3])

    def minutes(self, minute: str) -> list[str]:
        return self._after_noun(int(minute))

    def time(self, hour: int, minute: str) -> list[str]:
        o_clock, hours, minutes = self.symbols.o_clock, self.hours(hour), self.minutes(minute)
        nouns = [o_clock] if o_clock else self.symbols.nouns("h", Decimal(hour))[:1]
        in_full = [
            f"{minutes[0]} {noun}" for noun in self.symbols.nouns("min", Decimal(minute))[:1] if int(minute)
        ]
        as_typed = self.integer(minute)[:1]
        return by_turns(
            in_turn(hours, nouns, [minutes[0], *in_full]), in_turn(hours, by_turns(minutes, as_typed))
        )

    def day(self, day: int) -> list[str]:
        return by_turns(self.words.cardinals(day)[:1], self.words.ordinals(day))

    def date(self, day: int, month: int, year: str) -> list[str]:
        name = self.symbols.months[month - 1]
        if "月" in name or re.search(r"\d", name):  # where months are numbered, the layout may have the noun
            noun = re.sub(r"\d", "", name)
            name = f"{self.words.cardinals(month)[0]} {'' if noun in self.symbols.date_layout else noun}"
        fields = {"d": self.day(day)[:6], "M": [name]}
        layout = [part for part in self.symbols.date_layout if part != self.symbols.year_letter]
        years = self.number(year)[:2]
        named = (in_turn(*((fields | {"y": [one]}).get(part, [part]) for part in layout)) for one in years)
        return by_turns(*named, in_turn(fields["d"], self.day(month)[:3], years[:1])[:3])

    def fraction(self, above: int, below: int) -> list[str]:
        numerators = self.words.cardinals(above)[:3]
        return by_turns(
            in_turn(numerators, self.words.ordinals(below)[:4]),
            in_turn(numerators[:1], self.words.cardinals(below)[:1]),
        )

    def _after_noun(self, number: int) -> list[str]:
        said = self.words.cardinals(number)[0]
        return [said, f"{self.symbols.conjunction} {said}"] if number else [""]


def roman_value(numeral: str) -> int:
    values = [{"I": 1, "V": 5, "X": 10}[letter] for letter in numeral]
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)
    )
