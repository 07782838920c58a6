"""What English talk has and prose lacks: fillers, cut-off words, slurred pairs and asides."""

import re
from collections.abc import Sequence

from misheard.text.english.abbreviations import word_list
from misheard.text.readings import Reading, as_readings

# Each sound that is no word: the ways in which people spell it, and those in which they say it.
_SOUNDS = (
    (re.compile(r"u+h*m+|e+r+m+|e+h+m+|u+h+|e+r|a+h+|e+h+"), ("um", "uh", "er", "ah", "eh", "mm")),
    (re.compile(r"h*m{2,}|h+m+"), ("mm", "hmm")),
    (re.compile(r"u?m+ ?hu?m+|uh ?huh"), ("mm hmm", "uh huh", "mhm")),
)
_SLURRED = {
    "gonna": ("going to",),
    "wanna": ("want to", "want a"),
    "gotta": ("got to", "got a"),
    "kinda": ("kind of",),
    "sorta": ("sort of",),
    "outta": ("out of",),
    "lemme": ("let me",),
    "gimme": ("give me",),
    "dunno": ("don't know",),
    "y'know": ("you know",),
    "alright": ("all right",),
    **dict.fromkeys(("'cause", "cos", "coz", "cuz"), ("because", "'cause")),
}
# Typed in full and said slurred. Each word needs its own half, to have its own time.
_HALVES = {("going", "to"): ("gon", "a"), ("want", "to"): ("wan", "a")}
# What a letter model, which has only read aloud from books, makes of a filler.
_FILLER_LOOKALIKES = word_list("a am an em m o oh hum ha ar ur eh'm a'm")
BACKCHANNELS = word_list("yeah yep yup yes okay kay right sure oh wow great alright")
_ASIDE = re.compile(
    r"((you know|y'know|i mean|you see|kind of|kinda|sort of|sorta|all right|alright|so|well|like|oh|okay|right|now"
    r"|and|just|actually|basically|really|anyway|look) ?)+"
)
_MEANINGFUL = word_list("""
no not never zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million billion
""")
_CUT_OFF = re.compile(r"\W*([A-Za-z']+-|[A-Za-z]{1,3}--)[,.]?")


def is_filler(words: Reading) -> bool:
    return any(spelling.fullmatch(" ".join(words)) for spelling, _ in _SOUNDS)


def is_cut_off(typed: str) -> bool:
    return bool(_CUT_OFF.fullmatch(typed))


def loosened(typed: Sequence[str], readings: Sequence[tuple[Reading, ...]]) -> list[tuple[Reading, ...]]:
    """Each token's readings, and after them the other ways in which it is said in talk."""
    plain = [" ".join(ways[0]) if ways else "" for ways in readings]
    found = []
    for index, (text, word, ways) in enumerate(zip(typed, plain, readings, strict=True)):
        more = [
            *_SLURRED.get(word, ()),
            *(way for spelling, said in _SOUNDS if spelling.fullmatch(word) for way in said),
        ]
        for place in (0, 1):
            if halves := _HALVES.get(tuple(plain[max(index - place, 0) : index - place + 2])):  # type: ignore[arg-type]
                more.append(halves[place])
        if word == "kay" and not text[0].isalpha():
            more.append("okay")
        if ways and is_cut_off(text):
            # "d-" is the sound, and not the letter's name.
            fragment = "".join(filter(str.isalpha, text)).lower()
            more += [fragment, f"{fragment}uh"]
        found.append(tuple(dict.fromkeys([*ways, *as_readings(more)])) if ways else ())
    return found


def kind_of(words: Reading, before: Reading, after: Reading, by_letter: bool) -> str:
    """Of speech that a text lacks, between the words `before` and `after`. `by_letter` if a letter model heard it."""
    rest = tuple(w for w in words if not (is_filler((w,)) or (by_letter and w in _FILLER_LOOKALIKES)))
    if not rest or is_filler(words):
        return "filler"
    if any(word in _MEANINGFUL or word.endswith("n't") for word in rest):
        return "content"
    for length in range(1, len(rest) + 1):
        unit = rest[:length]
        if unit * (len(rest) // length) == rest and unit in (after[:length], before[-length:]):
            return "repeat"
    *whole, last = rest
    following = after[len(whole) : len(rest)]
    # A decoder writes whole words, so its "the" before "theory" is a word of its own.
    is_fragment = by_letter or last.endswith(".")
    if (
        is_fragment
        and tuple(whole) == after[: len(whole)]
        and following
        and following[0].startswith(last.rstrip("."))
    ):
        return "cut-off"
    return "aside" if _ASIDE.fullmatch(" ".join(rest)) else "content"
