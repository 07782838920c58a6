"""The usual ways to say numbers, times and dates. Each function takes digits as they were typed."""

import re
from functools import cache, lru_cache

from unicode_rbnf import RbnfEngine

from misheard.text.english.abbreviations import CURRENCIES, MONTHS, word_list
from misheard.text.readings import Ways, in_turn

ROUND_NUMBER_WORDS = frozenset(word_list("hundred thousand million billion trillion"))
NUMBER_WORDS = ROUND_NUMBER_WORDS.union(
    word_list("""
    zero oh nought one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
    seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety point double
    """)
)

_LONGEST_NUMBER = 15
_GROUP_NAMES = ("", "thousand", "million", "billion", "trillion")
_ROMAN = re.compile("m{0,3}(cm|cd|d?c{0,3})(xc|xl|l?x{0,3})(ix|iv|v?i{0,3})")
_ROMAN_VALUES = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100, "d": 500, "m": 1000}


@cache
def _engine() -> RbnfEngine:
    return RbnfEngine.for_language("en")


@lru_cache(maxsize=8192)
def _by_engine(number: int, rules: str) -> str:
    return re.sub("[-,]", " ", _engine().format_number(number, ruleset_names=[f"spellout-{rules}"]).text)


def _say(number: int, rules: str = "numbering") -> str:
    """The engine is slow, so it is asked only for groups of three digits, of which there are few."""
    if number < 1000:
        return _by_engine(number, rules)
    power = (len(str(number)) - 1) // 3
    count, rest = divmod(number, 1000**power)
    start = f"{_by_engine(count, rules.replace('ordinal', 'numbering'))} {_GROUP_NAMES[power]}"
    if not rest:
        return start + "th" * rules.startswith("ordinal")
    # The second space is the engine's comma. It counts as another way, and so decides the readings' order.
    link = " and " if rest < 100 else "  " if number >= 100_000 else " "
    return start + (link if rules.endswith("verbose") else " ") + _say(rest, rules)


def _distinct(ways: Ways) -> list[str]:
    return list(dict.fromkeys(ways))


def _whole(number: int, rules: str) -> list[str]:
    ways = [_say(number, rules), _say(number, f"{rules}-verbose")]
    return _distinct(ways + ["a" + way[3:] for way in reversed(ways) if way.startswith("one ")])


def cardinal(number: int) -> list[str]:
    ways = _whole(number, "numbering")
    hundreds, rest = divmod(number, 100)
    if 10 < hundreds < 100 and hundreds % 10:
        start = f"{_say(hundreds)} hundred"
        ways += [f"{start} and {_say(rest)}", f"{start} {_say(rest)}"] if rest else [start]
    return ways


def ordinal(number: int) -> list[str]:
    ways = _whole(number, "ordinal")
    return ways + [way[2:] for way in ways if way.startswith("a ")]


def one_by_one(digits: str) -> list[str]:
    spoken = " ".join(_say(int(digit)) for digit in digits)
    ways = [spoken, spoken.replace("zero", "oh")]
    if len(digits) > 2:
        ways.append(re.sub(r"\b(\w+) \1\b", r"double \1", ways[1]))
    return _distinct(ways)


def _pair(digits: str) -> str:
    """The end of a year, a time or a room number."""
    return (
        "hundred" if digits == "00" else f"oh {_say(int(digits))}" if digits[0] == "0" else _say(int(digits))
    )


def integer(typed: str) -> list[str]:
    """As an amount; and, without commas, as a year or a code."""
    digits = typed.replace(",", "")
    if digits == "0":
        return ["zero", "oh", "nought"]
    if len(digits) > _LONGEST_NUMBER:
        return one_by_one(digits)
    number = int(digits)
    if digits[0] == "0":
        return one_by_one(digits)[::-1] + cardinal(number)[:1]
    counted = cardinal(number)
    if "," in typed or number < 100:
        return counted
    if len(digits) > 6:
        return one_by_one(digits) + counted
    paired = [f"{_say(number // 100)} {_pair(digits[-2:])}"] if 100 < number < 10000 and number % 1000 else []
    is_year = 1100 <= number < 2000 or 2010 <= number < 2100
    return _distinct((paired + counted if is_year else counted + paired) + one_by_one(digits))


def amount(typed: str) -> list[str]:
    """A whole or decimal number that counts something, so is not read as a code."""
    whole, _, decimals = typed.replace(",", "").partition(".")
    if len(whole) > _LONGEST_NUMBER:
        before = one_by_one(whole)
    else:
        before = cardinal(int(whole)) if whole.strip("0") else ["zero"]
    if not decimals:
        return before
    after = one_by_one(decimals)[:2] + ([_say(int(decimals))] if re.fullmatch(r"[1-9]\d", decimals) else [])
    if before == ["zero"]:
        start = ["zero", "", "oh", "nought"] if whole else ["", "zero"]
        return in_turn(start, ["point"], after)
    half = [f"{before[0]} and a half"] if decimals == "5" else []
    return in_turn(before, ["point"], after) + half


def number(typed: str) -> list[str]:
    if "." not in typed:
        return integer(typed)
    # A price without its sign, or a British time.
    short = re.fullmatch(r"([1-9]\d?)\.(?!00)(\d\d)", typed)
    return amount(typed) + ([f"{_say(int(short[1]))} {_pair(short[2])}"] if short else [])


def plural(digits: str) -> list[str]:
    """A decade such as `1980s`, or any number in the plural."""
    ways = integer(digits)[:1]
    if re.fullmatch("10{2,3}", digits):
        ways.insert(0, ways[0].removeprefix("one "))
    return [re.sub("y$", "ie", way) + ("es" if way.endswith("x") else "s") for way in ways]


def currency_names(symbol: str, one: bool = False) -> list[str]:
    singular, several, _, _, *slang = CURRENCIES[symbol]
    # The singular also follows larger numbers, as in "a five dollar bill".
    return [singular] if one else [several, singular, *slang]


def money(symbol: str, typed: str) -> list[str]:
    whole, _, decimals = typed.replace(",", "").partition(".")
    if len(decimals) not in (0, 2) or len(whole) > _LONGEST_NUMBER:
        return in_turn(amount(typed), currency_names(symbol))
    units, cents = int(whole or 0), int(decimals or 0)
    names = currency_names(symbol, one=units == 1)
    count = ["one", "a"] if units == 1 else cardinal(units)
    if not cents:
        short = [f"{_say(units // 100)} {_pair(whole[-2:])}"] if 100 < units < 10000 and units % 100 else []
        return in_turn(count, names)[:10] + short + [f"{way} {names[0]}" for way in short]
    small = f"{_say(cents)} {CURRENCIES[symbol][2 if cents == 1 else 3]}"
    if not units:
        return [small, *([f"{_say(cents)} p."] if symbol == "£" else [])]
    endings = [f"{names[0]} and {small}", _pair(decimals), f"{names[0]} {_say(cents)}", f"{names[0]} {small}"]
    return in_turn(count, [*endings, f"point {one_by_one(decimals)[0]} {names[0]}"])


def fraction(above: int, below: int, after_whole: bool) -> list[str]:
    """A fraction; or two numbers with a slash, such as a score, `24/7` or a date."""
    ways = []
    if 0 < above < below:
        names = {2: ["half"], 4: ["quarter", "fourth"]}.get(below) or [
            _say(below, "ordinal").removeprefix("one ")
        ]
        article = "an" if names[0].startswith("e") else "a"
        counts = [_say(above)] if above > 1 else [article, "one"] if after_whole else ["one", article]
        ways = in_turn(counts, [name + "s" * (above > 1) for name in names])
        if after_whole:
            return in_turn(["and", ""], ways)
        ways += names[:1] if above == 1 and below <= 4 else []
    ways += in_turn([_say(above)], ["", "over", "out of", "slash"], [_say(below)])
    if 1 <= above <= 12 and 1 <= below <= 31:
        ways.append(f"{MONTHS[above - 1]} {_say(below, 'ordinal')}")
    return ways


def clock(hour: int, minutes: str) -> list[str]:
    minute = int(minutes)
    hours = _distinct([_say(hour), _say(hour % 12 or 12)])
    if not minute:
        named = {0: ["midnight"], 12: ["noon"], 24: ["midnight"]}.get(hour, [])
        military = [f"{'oh ' * (hour < 10)}{hours[0]} hundred"]
        return [f"{hours[-1]} o'clock", *hours, *military, *named]
    ways = [f"{name} {_pair(minutes)}" for name in hours]
    distance = min(minute, 60 - minute)
    spans = {15: ["quarter", "a quarter"], 30: ["half"]}.get(distance)
    spans = spans or [_say(distance), f"{_say(distance)} minutes"]
    if minute <= 30:
        return ways + in_turn(spans, ["past"] if minute == 30 else ["past", "after"], hours[-1:])
    return ways + in_turn(spans, ["to"], [_say(hour % 12 + 1)])


def date(first: str, second: str, third: str) -> list[str]:
    """Month first, day first or year first, whichever the numbers allow; or the numbers as they stand."""
    orders = [(second, third, first)] if len(first) == 4 else [(first, second, third), (second, first, third)]
    ways = []
    for month, day, year in orders:
        if 1 <= int(month) <= 12 and 1 <= int(day) <= 31:
            name, nth = MONTHS[int(month) - 1], _say(int(day), "ordinal")
            days = [f"{name} {nth}", f"the {nth} of {name}", f"{name} the {nth}", f"{nth} of {name}"]
            years = integer(year)[:2] if len(year) == 4 else [_pair(year)]
            ways.append(in_turn(days, years))
    parts = (first, second, third)
    plain = in_turn(*(_distinct([integer(str(int(part)))[0], integer(part)[0]]) for part in parts))
    ranked = sorted((rank, way) for group in (*ways, plain) for rank, way in enumerate(group))
    return _distinct([group[0] for group in ways] + [way for _, way in ranked])


def digit_groups(groups: list[str]) -> list[str]:
    """A telephone number or a code, read by its digits or group by group."""
    by_digit = [one_by_one(group) for group in groups]
    styles = [" ".join(ways[min(style, len(ways) - 1)] for ways in by_digit) for style in range(3)]
    rounded = [
        _distinct(
            ([_say(int(group))] if re.fullmatch("[1-9]0{2,3}", group) else []) + ways[:2] + integer(group)
        )
        for group, ways in zip(groups, by_digit, strict=True)
    ]
    return _distinct(styles + in_turn(*rounded)[:6] + [" ".join(integer(group)[0] for group in groups)])


def roman_value(word: str) -> int | None:
    if not word or not _ROMAN.fullmatch(word):
        return None
    values = [_ROMAN_VALUES[letter] for letter in word]
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)
    )
