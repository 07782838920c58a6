"""TalkBank's CHAT. The main tiers give what was said, as it was said; headers and dependent tiers are left out."""

import re
from collections.abc import Iterator
from functools import partial

from misheard.errors import InputError
from misheard.formats.syntax.cells import Cell
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage

_OPENING = re.compile(r"^[ \t]*(?:@(?:UTF8|Begin)[ \t]*$|@(?:Participants|ID):|\*[A-Z\d]{1,7}:\t)", re.M)
# A tier goes on over the lines that open with white space.
_MAIN_TIER = re.compile(r"^[ \t]*\*([^\s:*]{1,30}):(.*(?:\n[ \t]+(?![ \t]|[*%@][^\s:]*:|@End).*)*)", re.M)
_STRAY_LINE = re.compile(r"^(?![@%\s]|\*[^\s:*]{1,30}:).+", re.M)
_ITEM = re.compile(
    r"""(?P<bullet>[\x15•·][^\x15•·\n]*[\x15•·]|(?<!\S)\d+_\d+(?!\S))
    | \[x\ ?(?P<times>\d\d?)\] | \[[^\[\]]*\] | \([\d:.]+\)
    | (?P<group>[<>])
    | (?:\+[^\s\w\[\x15]*?)?(?P<stop>[.?!,;])(?![^\s\x15\[>]) | \+[^\s\w\[\x15]*
    | (?P<word>(?:[^\s<>\[\x15.?!,;]|[.?!,;](?=[^\s\x15\[>]))+)""",
    re.X,
)
_TIMES = re.compile(r"(\d{1,12})_(\d{1,12})\D*$")
_UNSAID = re.compile(r"0(?!\d)|&[={}]")  # an omitted word, or an event such as &=laughs
_MASKS = {"xxx": "[unintelligible]", "yyy": "[unintelligible]", "www": "[untranscribed]"}
_PREFIX = re.compile(r"&(?:\*[^:]*:|[-+~])?")
# Sounds left out, as in (be)cause; a form's marker; and the marks of length, pitch, stress, overlap and voice.
_NOT_SPELLING = re.compile(r"\([^()]*\)|[@$].*|[⌈⌉⌊⌋]\d?|[:^ˈˌ↑↓⇗↗→↘⇘∞≈≋≡∙∆∇°◉▁▔☺♋⁇⁎∬Ϋ∮§‡„‹›≠\x00-\x08]")


def _read(file: TranscriptFile) -> Parsed | None:
    if not _OPENING.search(file.text, 0, 2000):
        return None
    tiers = list(_MAIN_TIER.finditer(file.text))
    if not tiers:
        raise InputError(f"{file.path}: is CHAT without a main tier; add lines such as '*CHI:\thello .'")
    if stray := _STRAY_LINE.search(file.text, tiers[0].start()):
        number = file.text.count("\n", 0, stray.start()) + 1
        raise InputError(
            f"{file.path}:{number}: is not a line of CHAT; open it with @, % or *SPEAKER:, "
            "or with a tab if it continues the line above"
        )
    return "chat", [_passage(tier[1], tier[2]) for tier in tiers]


def _passage(speaker: str, tier: str) -> Passage:
    words: list[str] = []
    times: list[float] = []
    groups: list[int] = []
    last: list[str] = []  # the word or <group> to which a code applies
    for item in _ITEM.finditer(tier):
        if item["word"] and (said := _said(item["word"])):
            words += (last := [said])
        elif item["stop"] and words:
            words[-1] += item["stop"]
        elif item["group"] == "<":
            groups.append(len(words))
        elif item["group"] and groups:
            last = words[max(groups.pop(), len(words) - 50) :]
        elif item["times"]:
            words, last = words + last * (int(item["times"]) - 1), []
        elif item["bullet"] and (found := _TIMES.search(item["bullet"][-40:])):
            times += [int(found[1]) / 1000, int(found[2]) / 1000]
    return Passage(" ".join(words), min(times, default=None), max(times, default=None), speaker)


def _said(word: str) -> str:
    if _UNSAID.match(word):
        return ""
    prefix = found[0] if (found := _PREFIX.match(word)) else ""
    spelled = _NOT_SPELLING.sub("", word[len(prefix) :]) + "-" * (prefix == "&+")
    spelled = re.sub(r"↫([^↫]*)↫", lambda stutter: stutter[1].replace("-", "- ") + "- ", spelled)
    spelled = " ".join(re.sub(r"[+_]", " ", spelled).split())
    return _MASKS.get(spelled, spelled) if re.search(r"\w", spelled) else ""


def _cells(raw: str) -> Iterator[Cell]:
    """Each word, with the space after it."""
    for tier in _MAIN_TIER.finditer(raw):
        for item in _ITEM.finditer(raw, *tier.span(2)):
            if item["word"] and (said := _said(item["word"])):
                space = " " * raw.startswith(" ", item.end())
                yield Cell(
                    item.start(), item.end() + len(space), said + space, partial(_coded, item[0], said)
                )


def _coded(word: str, said: str, new: str) -> str:
    """A word that only gains a neighbour keeps its codes."""
    return re.sub(rf"(?<!\S){re.escape(said)}(?!\S)", lambda _: word, new, count=1)


CHAT = Format(read=_read, cells=_cells, suffixes=(".cha",))
