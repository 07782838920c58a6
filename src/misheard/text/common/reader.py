"""The ways to say the tokens that hold a number or stand beside one."""

import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal

import regex

from misheard.text.common.number_words import MOST_DIGITS
from misheard.text.common.numerals import Numerals, by_turns, roman_value
from misheard.text.readings import Ways, in_turn

_SAME = str.maketrans({"’": "'", "٬": "'", "٪": "%", "⁄": "/", "−": "-", "–": "-", "‑": "-"})
_NUMBER = r"[0-9]+(?:[.,'][0-9]+)*"
_LETTERS = r"\p{L}[\p{L}\p{M}]*"
_CURRENCY = r"\p{L}{0,2}\p{Sc}"
_SYMBOL = rf"[%‰]|°[cf]?(?!\p{{L}})|{_CURRENCY}|km/h|k?m[23](?![0-9])|{_LETTERS}"
_PART = regex.compile(
    rf"""(?P<day>[0-3]?[0-9])(?P<mark>[./-])(?P<month>[01]?[0-9])(?P=mark)(?P<year>[0-9]{{4}}|[0-9]{{2}})(?![.,]?[0-9])
    | (?P<year>[0-9]{{4}})(?P<mark>[./-])(?P<month>[01]?[0-9])(?P=mark)(?P<day>[0-3]?[0-9])(?![0-9])
    | (?P<hour>[01]?[0-9]|2[0-4])[:h](?P<minute>[0-5][0-9])(?![0-9])
    | (?P<above>[1-9][0-9]?)/(?P<below>[1-9][0-9]?)(?![0-9/])
    | (?P<minus>(?<![\p{{L}}\p{{N}}%])-)?(?P<before>%|{_CURRENCY})?(?P<number>{_NUMBER})
      (?:[-':.]?(?P<after>{_SYMBOL})|(?P<dot>\.)(?![0-9]))?
    | (?P<word>{_LETTERS}(?:'{_LETTERS})*)""",
    regex.X,
)
_ROMAN = regex.compile(r"\W*(?=[IVX])(X{0,3}(?:IX|IV|V?I{0,3}))(e|ème|er|º|ª)?\W*")
_SAID = regex.compile(r"[\p{L}\p{N}\p{Sc}%‰°&](?:.*[\p{L}\p{M}\p{N}\p{Sc}%‰°&])?", regex.S)
_LETTERS_AND_NUMBER = regex.compile(rf"\W*(\p{{L}}+)\.?({_NUMBER})\W*")
_FIRST_GROUP = regex.compile(r"(\D*)([1-9][0-9]{0,2})")
_LATER_GROUP = regex.compile(r"([0-9]{3})((?![0-9]).*)")
_TIME = regex.compile(r"([01]?[0-9]|2[0-4])[:.]([0-5][0-9])")


class NumberReader:
    """`typed` is a text's tokens. Where a method gives no ways, the token is read as it is written."""

    def __init__(self, numerals: Numerals, typed: Sequence[str], lower: Sequence[str]) -> None:
        self._numerals, self._symbols, self._typed = numerals, numerals.symbols, typed
        self._items = [self._folded(item) for item in lower]
        self._bare = list(map(_without_punctuation, self._items))

    def read(self) -> dict[int, Ways]:
        """By the token's index. A token whose sound belongs to its neighbour has one empty way."""
        found: dict[int, Ways] = {}
        for index, item in enumerate(self._items):
            if index not in found:
                has_digits = regex.search("[0-9]", item)
                found |= self._from_number(index) if has_digits else self._without_digits(index)
        return found

    def _folded(self, item: str) -> str:
        if item.isascii():
            return item
        item = regex.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", regex.sub(r"\p{Cf}", "", item))
        item = unicodedata.normalize("NFKC", item).lower().translate(_SAME)
        item = item.replace("٫", self._symbols.decimal_separator)
        return regex.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0], 0)), item)

    def _beside(self, index: int) -> str:
        return self._bare[index] if 0 <= index < len(self._bare) else ""

    def _without_digits(self, index: int) -> dict[int, Ways]:
        bare, following = self._bare[index], self._beside(index + 1)
        if (roman := _ROMAN.fullmatch(self._typed[index])) and (roman[1][1:] or self._follows_a_name(index)):
            value = str(roman_value(roman[1]))
            cardinals = [] if roman[2] else self._numerals.integer(value)[:1]
            return {index: by_turns(cardinals, self._numerals.ordinals(value))}
        if bare == "&":
            return {index: [self._symbols.conjunction]}
        is_sign = regex.fullmatch(rf"{_CURRENCY}|%|‰|°[cf]?", bare) and self._symbols.is_measure(bare)
        is_before_number = (is_sign or self._is_currency_prefix(bare)) and regex.fullmatch(_NUMBER, following)
        if is_before_number and (said := self._numerals.measure(following, bare)):
            return {index: [""], index + 1: said}
        return {index: self._symbols.nouns(bare, Decimal(5))} if is_sign else {}

    def _follows_a_name(self, index: int) -> bool:
        """Alone, `I` and `V` are words in many languages."""
        return index > 0 and self._typed[index - 1].istitle() and self._typed[index - 1].isalpha()

    def _is_currency_prefix(self, letters: str) -> bool:
        return len(letters) > 1 and self._symbols.writes_currency_first and self._symbols.is_currency(letters)

    def _from_number(self, index: int) -> dict[int, Ways]:
        """The token, and those after it that are said differently for it."""
        found = self._in_groups(index) or {index: self._alone(self._items[index])}
        last = max(found)
        number, following = self._bare[last], self._beside(last + 1)
        if not following or not regex.search(r"[0-9]\.?$", self._items[last]):
            return found
        if following == self._symbols.o_clock and (time := _TIME.fullmatch(number)):
            minutes = in_turn([following], self._numerals.minutes(time[2])[:1])
            return {last: [*self._numerals.hours(int(time[1])), *found[last]], last + 1: minutes}
        if following == self._symbols.year_letter and len(number) == 4:
            return found | {last + 1: self._symbols.year_words()}
        if number.isdigit() and len(number) <= 2 and self._is_before_month(last):
            return {last: self._numerals.day(int(number))}
        written = regex.search(rf"(?r){_NUMBER}$", "".join(self._bare[place] for place in found))
        amounts = self._numerals.amounts(written[0]) if written else []
        if amounts and self._symbols.is_measure(following):
            found[last + 1] = nouns = self._symbols.nouns(following, amounts[0].value)
            if cents := self._numerals.cents(amounts[0], following):
                whole = self._alone(self._items[last].rpartition(amounts[0].decimals)[0][:-1])
                found[last] = by_turns(whole, found[last])
                found[last + 1] = by_turns(in_turn(nouns[:2], cents), nouns)
        return found

    def _is_before_month(self, index: int) -> bool:
        following = self._beside(index + 1)
        month = self._beside(index + 2) if following in self._symbols.date_layout else following
        return month in self._symbols.months

    def _in_groups(self, index: int) -> dict[int, Ways]:
        """`1 234 567`, in which each group says its own part. They may be separate numbers, too."""
        if not (first := _FIRST_GROUP.fullmatch(self._items[index])):
            return {}
        groups, rest = [first[2]], ""
        while not rest and len(groups) < MOST_DIGITS // 3 and index + len(groups) < len(self._items):
            if not (later := _LATER_GROUP.fullmatch(self._items[index + len(groups)])):
                break
            groups.append(later[1])
            rest = later[2]
        if len(groups) == 1:
            return {}
        found: dict[int, Ways] = {}
        for place, group in enumerate(groups):
            value, is_last = int(group) * 1000 ** (len(groups) - 1 - place), place == len(groups) - 1
            ways = self._alone(f"{value}{rest}") if is_last else self._numerals.integer(str(value))
            if not value:
                # Only what follows the zeros is said. That is the end of what would be said with one zero.
                zero = self._numerals.integer("0")[0]
                rests = [way[len(zero) :] for way in ways if way.startswith(f"{zero} ")]
                found[index + place] = rests or [""]
                continue
            linked = in_turn([self._symbols.conjunction], ways[:1]) if place else []
            found[index + place] = by_turns(ways, linked, self._alone(self._items[index + place])[:1])
        if self._symbols.is_currency(sign := _without_punctuation(first[1])):
            said = max(place for place in found if any(found[place]))
            found[said] = in_turn(found[said], self._symbols.nouns(sign, Decimal(5))[:2])
        return found

    def _alone(self, item: str) -> list[str]:
        parts = list(self._parts(item))
        return in_turn(*parts) if all(parts) else []

    def _parts(self, item: str) -> Iterator[Ways]:
        if (price := _LETTERS_AND_NUMBER.fullmatch(item)) and self._is_currency_prefix(price[1]):
            yield self._numerals.measure(price[2], price[1])
            return
        for part in _PART.finditer(item):
            if part["word"]:
                yield [part["word"]]
            elif part["year"]:
                yield self._date(part)
            elif part["hour"]:
                yield self._numerals.time(int(part["hour"]), part["minute"])
            elif part["below"]:
                yield self._numerals.fraction(int(part["above"]), int(part["below"]))
            else:
                if part["minus"]:  # or the dash that opens a line of dialogue
                    yield [*self._numerals.words.minus(), ""]
                yield self._quantity(part)

    def _date(self, part: regex.Match[str]) -> Ways:
        day, month = int(part["day"]), int(part["month"])
        if 1 <= day <= 31 and 1 <= month <= 12:
            return self._numerals.date(day, month, part["year"])
        return in_turn(*map(self._numerals.number, part[0].split(part["mark"])))

    def _quantity(self, part: regex.Match[str]) -> Ways:
        numerals, number, before, after = self._numerals, part["number"], part["before"], part["after"] or ""
        if before and self._symbols.is_measure(before):
            return [way + after for way in numerals.measure(number, before)]
        if not after and (time := _TIME.fullmatch(number)) and self._symbols.decimal_separator != ".":
            return by_turns(numerals.time(int(time[1]), time[2]), numerals.number(number))
        if not after:
            return by_turns(numerals.number(number), numerals.ordinals(number) if part["dot"] else ())
        measured = numerals.measure(number, after) if self._symbols.is_measure(after) else []
        if after == "°":  # often typed for º
            return by_turns(measured, numerals.ordinals(number))
        return by_turns(
            measured, numerals.with_ending(number, after) if after.isalpha() or not measured else ()
        )


def _without_punctuation(item: str) -> str:
    return said[0] if (said := _SAID.search(item)) else ""
