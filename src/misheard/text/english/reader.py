"""Cut each token into pieces (an amount, a time, a word, a symbol), and read them in turn."""

import re
import string
from collections.abc import Callable, Sequence

from misheard.text.dictionary import shipped_dictionary
from misheard.text.english import abbreviations as short
from misheard.text.english import numbers
from misheard.text.english.characters import fold
from misheard.text.english.words import Context, read_word, spell, unit
from misheard.text.readings import Ways, in_turn

_NUMBER = r"(?:\d{1,3}(?:,\d{2,3}){0,8},\d{3}(?!\d)|\d+)(?:\.\d+)?|(?<![\w.])\.\d+"
_CURRENCY = f"[{''.join(short.CURRENCIES)}]"
_SCALE = "|".join(short.SCALES)
_EDGES = re.sub("[$-]", "", string.punctuation) + "“”«»—¿¡ "
_IN_ADDRESS = {
    **{".": ["dot"], "/": ["slash", "forward slash"], "@": ["at"], ":": ["colon"], "_": ["underscore"]},
    **{"-": ["dash", "hyphen", ""], "?": ["question mark"], "=": ["equals"], "&": ["and"], "+": ["plus"]},
}
_BEFORE_DIGITS = {
    "#": ["number", ""],
    "~": ["about", "approximately", ""],
    "<": ["less than", "under"],
    ">": ["more than", "greater than", "over"],
}

Rule = Callable[[re.Match[str], Context], Ways]
_RULES: list[tuple[re.Pattern[str], Rule]] = []


def _rule(pattern: str) -> Callable[[Rule], Rule]:
    """At each place in a token, the first rule to match reads the next piece."""

    def register(read: Rule) -> Rule:
        _RULES.append((re.compile(pattern, re.ASCII), read))
        return read

    return register


def read_tokens(tokens: Sequence[str]) -> list[Ways | None]:
    """The ways to say each token, or None for one with letters of another script."""
    folded = [fold(token) for token in tokens]
    cores = ["", "", *(token.strip(_EDGES) for token in folded), ""]
    cores = [core.strip("-") or core for core in cores]
    return [_read(token, Context(cores[i], cores[i + 1], cores[i + 3])) for i, token in enumerate(folded)]


def _read(token: str, context: Context) -> Ways | None:
    if any(character.isalpha() for character in token if not character.isascii()):
        return None
    parts, position, earlier, before = [], 0, context.earlier, context.before
    while position < len(token):
        for pattern, read in _RULES:
            if match := pattern.match(token, position):
                after = re.match(r"\W*(\w+)", token[match.end() : match.end() + 20])
                parts.append(read(match, Context(earlier, before, after[1] if after else context.after)))
                earlier, before, position = before, match[0], match.end()
                break
        else:
            position += 1
    return [*in_turn(*parts), *_joined(token.strip(_EDGES))]


def _joined(core: str) -> list[str]:
    """`to-day` and `co-operate` as one word, where the dictionary has it."""
    word = core.replace("-", "")
    return [word] if re.fullmatch("[a-z]+-[a-z]{2,}", core) and word in shipped_dictionary("en") else []


def _currency_of(text: str) -> str | None:
    """The currency sign of a piece such as `$5` or `$5-10`."""
    match = re.fullmatch(rf"[a-z]{{0,2}}({_CURRENCY})[\d.,]+(?:-{_CURRENCY}?[\d.,]+)?", text)
    return match[1] if match else None


@_rule(
    r"(?<![a-z0-9])(https?://)?(www\.)?((?(1)[a-z0-9]|(?(2)[a-z0-9]|(?=[\w.+-]{1,64}@[\w-]{1,64}\.\w|"
    r"(?:[\w-]{1,64}\.){1,4}(?:com|org|net|edu|gov|io|ai|co\.uk|ac\.uk|pdf|txt)\b)[a-z0-9]))[\w.@/:?=&+-]*\w)"
)
def _address(match: re.Match[str], context: Context) -> Ways:
    parts = [
        _IN_ADDRESS.get(piece) or (numbers.integer(piece) if piece.isdigit() else _address_word(piece))
        for piece in re.findall(r"[a-z]+|\d+|.", match[3])
    ]
    starts = ["w. w. w. dot", ""] if match[2] else [""]
    if match[1]:
        starts.append(f"{spell(match[1][:-3])} colon slash slash {starts[0]}")
    return in_turn(starts, *parts)


def _address_word(word: str) -> Ways:
    if word in ("edu", "io"):
        return [spell(word), word]
    return [word] if word in ("co", "gov") else read_word(word, Context())


@_rule(rf"(?:us)?({_CURRENCY})({_NUMBER})(?:-{_CURRENCY}?({_NUMBER}))?(?:-?({_SCALE})\b)?")
def _price(match: re.Match[str], context: Context) -> Ways:
    symbol, low, high, scale = match.groups()
    count = in_turn(numbers.amount(low), ["to"], numbers.amount(high)) if high else numbers.amount(low)
    count += ["a"] if low == "1" and not high else []
    if scale:
        return in_turn(count, short.SCALES[scale], [*numbers.currency_names(symbol)[:2], ""])
    # In "$5 million" the dollars are said after the next token, which then takes them.
    if context.after in short.SCALES or context.after in short.CURRENCIES[symbol][:2]:
        return count
    if high:
        both = in_turn(numbers.money(symbol, low)[:1], ["to"], numbers.money(symbol, high)[:1])
        return in_turn(count, numbers.currency_names(symbol)[:2]) + both
    return _after_article(numbers.money(symbol, low), context)


def _after_article(ways: list[str], context: Context) -> list[str]:
    """In "a 100 times" the article is already typed."""
    if context.before not in ("a", "the"):
        return ways
    return [way.removeprefix("a ") for way in ways]


@_rule(rf"({_NUMBER})({_CURRENCY})(?!\d)")
def _price_with_sign_last(match: re.Match[str], context: Context) -> Ways:
    return numbers.money(match[2], match[1])


@_rule(_CURRENCY)
def _lone_currency(match: re.Match[str], context: Context) -> Ways:
    return numbers.currency_names(match[0], one=context.before == "1") if context.follows_number else []


@_rule(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?(?!\d)")
def _time(match: re.Match[str], context: Context) -> Ways:
    hour, minutes, seconds = match.groups()
    ways = numbers.clock(int(hour), minutes)
    if seconds:
        counts = [numbers.cardinal(int(part)) for part in (hour, minutes, seconds)]
        hours = ["hour" if int(hour) == 1 else "hours"]
        lasting = in_turn(counts[0], hours, counts[1], ["minutes and", "minutes"], counts[2], ["seconds"])
        ways = in_turn(ways[:1], [*numbers.integer(seconds)[:1], f"and {counts[2][0]} seconds"]) + lasting
    return in_turn(_link(match, context), ways)


@_rule(r"(\d{4})([-/])(\d\d)\2(\d\d)(?![-/]?\d)|(\d\d?)([-/.])(\d\d?)\6(\d{4}|\d\d)(?![-/.]?\d)")
def _date(match: re.Match[str], context: Context) -> Ways:
    return numbers.date(*re.findall(r"\d+", match[0]))


@_rule(r"\d+(?:\.\d+){2,}")
def _dotted_numbers(match: re.Match[str], context: Context) -> Ways:
    groups = match[0].split(".")
    styles = [[numbers.integer(group)[0] for group in groups], [numbers.one_by_one(g)[0] for g in groups]]
    return [link.join(style) for style in styles for link in (" point ", " dot ", " ")]


@_rule(r"\d+(?:-\d+){2,}|\d{3}-\d{4}(?!\d)")
def _telephone(match: re.Match[str], context: Context) -> Ways:
    groups = match[0].split("-")
    if len(groups) > 2:
        return numbers.digit_groups(groups)
    return numbers.digit_groups(groups)[:9] + in_turn(
        numbers.amount(groups[0]), ["to"], numbers.amount(groups[1])
    )


@_rule(r"(\d{1,3})/(\d{1,3})(?:(?:st|nd|rd|th)s?\b)?(?![\d/])")
def _fraction(match: re.Match[str], context: Context) -> Ways:
    return numbers.fraction(int(match[1]), int(match[2]), after_whole=context.before.isdigit())


@_rule(r"(\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?:st|nd|rd|th)(?![a-z])")
def _ordinal(match: re.Match[str], context: Context) -> Ways:
    ways = numbers.ordinal(int(match[1].replace(",", "")))
    if context.before in short.MONARCHS:
        return in_turn(["the", ""], ways)
    return in_turn(_link(match, context), _as_day(ways, context) or ways)


def _as_day(ordinals: Ways, context: Context) -> list[str]:
    """A day of the month, with the small words that are said but seldom written."""
    if context.before in short.MONTH_NAMES:
        return in_turn(["", "the"], ordinals)
    if context.after in short.MONTH_NAMES:
        return in_turn([""] if context.before == "the" else ["the", ""], ordinals, ["of", ""])
    return []


@_rule(r"(\d{1,3}0|\d(?='s))'?s(?![a-z])")
def _decade(match: re.Match[str], context: Context) -> Ways:
    seconds = (
        in_turn(numbers.amount(match[1])[:1], ["seconds"]) if re.fullmatch(r"\d{2,3}s", match[0]) else []
    )
    return in_turn(_link(match, context), numbers.plural(match[1]) + seconds)


@_rule(r"""(\d)'(\d\d?)(?:"|'')?(?!\d)""")
def _height(match: re.Match[str], context: Context) -> Ways:
    feet, inches = numbers.amount(match[1])[0], numbers.amount(match[2])[0]
    return [f"{feet} {way}" for way in (f"foot {inches}", inches, f"feet {inches} inches", f"feet {inches}")]


@_rule(_NUMBER)
def _number(match: re.Match[str], context: Context) -> Ways:
    typed = match[0]
    before_scale = short.SCALES.get(context.after) == [context.after]
    is_amount = before_scale or match.string.startswith("%", match.end())
    ways = numbers.amount(typed) if is_amount else numbers.number(typed)
    if typed == "1" and before_scale:
        ways = [*ways, "a"]
    if typed.isdigit() and len(typed) <= 2 and 1 <= int(typed) <= 31:
        ways = _as_day(numbers.ordinal(int(typed)), context) + ways
    if context.before in short.CURRENCIES and not context.earlier[-1:].isdigit():
        ways = numbers.money(context.before, typed)
    return in_turn(_link(match, context), _after_article(ways, context))


def _link(match: re.Match[str], context: Context) -> Ways:
    """What is said for the mark, if any, just before a number."""
    lead = match.string[max(match.start() - 2, 0) : match.start()]
    if not lead and context.before == "-" and context.earlier[-1:].isdigit():
        return ["to", "", "minus"]
    if lead[-1:] == "-" and re.search(r"[\d%]|^[ap]\.?m", context.before) and len(lead) == 2:
        return ["to", "", "through", "and", "minus"]
    if lead[-1:] == "-" and not lead[:-1].isalnum() and lead != "--":
        return ["minus", "negative", ""]
    if re.fullmatch(r"\d:", lead):
        return ["to", ""]
    return _BEFORE_DIGITS.get(lead[-1:], [])


@_rule(r"(?:km/h|m/s|w/o|c/o|n/a|ph\.d|e\.g|i\.e)(?![a-z])|w/(?![a-z])")
def _abbreviation_with_marks(match: re.Match[str], context: Context) -> Ways:
    return short.ABBREVIATIONS.get(match[0]) or unit(match[0], context.before)


@_rule(r"[a-z](?:\.[a-z](?![a-z]))+(?:\.?('s)\b)?|[a-z](?:-[a-z](?![a-z'])){2,}")
def _initials(match: re.Match[str], context: Context) -> Ways:
    letters = re.sub("[.-]", "", match[0].removesuffix("'s"))
    ways = [spell(letters) + (match[1] or "")]
    # As without the dots, but "U.S." is never "us".
    undotted = read_word(letters + (match[1] or ""), Context())
    is_word = len(letters) > 3 and "." in match[0] and letters in shipped_dictionary("en")
    return ways + undotted if is_word or undotted[0] == ways[0] else ways


@_rule(r"[a-z]+(?:'{1,2}[a-z]+)*")
def _word(match: re.Match[str], context: Context) -> Ways:
    word, start = match[0].replace("''", "'"), match.start()
    lead = match.string[max(start - 2, 0) : start]
    if word in short.SCALES and (symbol := _currency_of(context.before)):
        return in_turn(short.SCALES[word], [*numbers.currency_names(symbol)[:2], ""])
    ways = read_word(word, context)
    if re.search(r"[\d&]", lead[-1:] + match.string[match.end() : match.end() + 1]):
        # In a code such as "A4" or "AT&T", a short run may be letters.
        ways = [*ways, spell(word)] if len(word) in (2, 3) and "'" not in word else ways
        ways = ["a."] if word == "a" else ways
    if lead[-1:] == "'" and word in short.ELISIONS:
        ways = [f"'{word}", *ways]
    if re.fullmatch(r"\w/", lead):
        if context.follows_number or context.before in short.UNITS:
            ways = short.UNITS.get(word, ways)[:1]
            return in_turn(["per", "an" if re.match("[aeio]|hour", ways[0]) else "a", "", "slash"], ways)
        ways = in_turn(["", "slash"] if word == "or" else ["", "slash", "or"], ways)
    elif lead[-1:] in ("#", "@") and not lead[:-1].isalnum():
        ways = in_turn(["hashtag" if lead[-1] == "#" else "at", ""], ways)
    return ways


@_rule(r"°[cf](?![a-z])|[&%×÷±§°]|(?<![+=])(?:\+\+?|=)(?![+=>])|@(?![a-z])|(?<=\w)@|(?<=\b[a-g])#")
def _symbol(match: re.Match[str], context: Context) -> Ways:
    return {"++": ["plus plus"], "#": ["sharp"]}.get(match[0]) or short.SYMBOLS[match[0]]
