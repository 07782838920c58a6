"""Speakers' labels, told by the file's own pattern: what opens many lines in the same way is not speech.

A label that the pattern does not settle stays in the text, where the tokenizer judges it by its words.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from misheard.formats.syntax.cells import after, unmarked
from misheard.formats.transcripts.passages import Passage

LONGEST_LABEL = 90

_TAG = r"</?[a-zA-Z][^<>\n]{0,80}>|\{\\[^{}\n]{0,80}\}"
_OPENING = rf"(?P<opening>(?:[\s>*_–—-]|&gt;|{_TAG}){{0,12}}+)"
_CLOSING = r"(?:[*_]|</\w{1,9}>){0,4}"
_NAME = r"(?P<name>[^\W_][^:：\t|<>()\[\]*!?;\"“”]{0,60}?)"
_ASIDE = r"(?: ?[(\[（][^()\[\]]{1,40}[)\]）]){0,2}"  # pronouns, a role, or "on phone"
_LABELS = {
    "colon": rf"{_OPENING}[\[(]?{_NAME}[\])]?{_CLOSING}{_ASIDE}{_CLOSING} ?(?::{_CLOSING}(?:\s+|$)|：\s*)",
    "bold": rf"(?=[\s>-]*(?:\*\*|__|<b>)){_OPENING}{_NAME}{_ASIDE}\.?(?:\*\*|__|</b>){_ASIDE}\s+(?:[–—-] )?(?=\S)",
    "rule": rf"{_OPENING}{_NAME}{_ASIDE}(?:\t| [|–—-] |> )\s*(?=\S)",
    "brackets": rf"{_OPENING}[\[(【]{_NAME}[\])】]\s*",
}
_FORMS = {form: re.compile(pattern) for form, pattern in _LABELS.items()}
# Looking for these first is much quicker.
_ENDINGS = dict(
    zip(_FORMS, map(re.compile, (r"[:：]", r"\*\*|__|</b>", r"[\t|–—>-]", r"[\])】]")), strict=True)
)
_ALONE = re.compile(rf"(?:#+ )?{_OPENING}[\[(]?{_NAME}[\])]?{_ASIDE}{_CLOSING}:?{_CLOSING}")
_PARTICLES = frozenset("& / - and al bin da de del della den der di dos du el la le of the van von y".split())  # noqa: SIM905
_NUMBERED_SPEAKER = re.compile(r"(?:speaker|spk|unknown)(?:[ _]?(?:speaker|\d+|[A-Z]))?", re.I)


@dataclass(frozen=True)
class _Label:
    """`length` counts the characters before the speech. `styles` are tags that open there and close later."""

    name: str
    length: int
    styles: str = ""


Place = tuple[int, int]
"""A passage, and a line in it."""


def is_name(text: str) -> bool:
    """Whether it is written as names are: `Ann`, `Dr. van Dyke`, `MAN #2`, `spk_0`, `王芳`."""
    words = text.split()
    if (
        not 0 < len(words) <= 6
        or not any(map(str.isalpha, text))
        or re.search(r"[?!:;。，？！]|[^\W\d]{3}\.$", text)
    ):
        return False
    if text.lower() == text.upper():  # in a script without capitals, only its length tells
        return len(words) <= 3 and max(map(len, words)) <= (4 if re.search("[\u3040-\u9fff]", text) else 10)
    if len(words) == 1 and re.search(r"\w[@._]\w|[a-z][A-Z\d]", text):
        return True
    capitals = [not word[0].islower() for word in words]
    inner = [is_capital or word in _PARTICLES for word, is_capital in zip(words, capitals, strict=True)]
    return (all(inner) and capitals[-1] and text[-1] != ",") or bool(_NUMBERED_SPEAKER.fullmatch(text))


def label_name(label: str) -> str:
    """Without its marks, and without pronouns or the like in brackets."""
    found = _ALONE.fullmatch(label) if len(label) <= LONGEST_LABEL else None
    return found["name"].strip(" _") if found else label


def speakers_of(lines: Sequence[str], share: float) -> list[str | None]:
    """For lines that stand in the same place in each turn, the name on each; or nothing, if they are speech.

    At least `share` of them must be names.
    """
    labels = [label_name(line) if _ALONE.fullmatch(line[: LONGEST_LABEL + 1]) else "" for line in lines]
    counts = Counter(labels)
    names = {name for name in counts if is_name(name)}
    # One who signs in as "iPhone user" or "ann lee" is known by coming back.
    recurring = {
        name for name in counts if counts[name] > 1 and 0 < len(name.split()) < 4 and name[-1] not in ".,"
    }
    if len(counts) > 1 and names | recurring == set(counts):
        names |= recurring
    named = sum(counts[name] for name in names)
    is_plain = all(_NUMBERED_SPEAKER.fullmatch(name) for name in names)
    is_settled = is_plain or len(names) < named or (named > 1 and _are_full_names(names))
    if named < share * len(lines) or not is_settled:
        return []
    return [label if label in names else None for label in labels]


def _are_full_names(names: set[str]) -> bool:
    return all(" " in name and not name.isupper() for name in names) and not _is_series(names)


def named_by_first_lines(passages: Sequence[Passage]) -> Sequence[Passage]:
    """Teams and Premiere put the speaker on the line below each time."""
    parts = [passage.text.strip().partition("\n") for passage in passages]
    if any(passage.speaker for passage in passages) or not all(said for _, _, said in parts):
        return passages
    names = speakers_of([unmarked(line) for line, _, _ in parts], share=1)
    # In capitals any line looks like a name, and so does a line whose sentence goes on below.
    runs_on = len(set(names)) == len(names) and any(said[0].islower() for _, _, said in parts)
    if not names or runs_on or all(said.isupper() for _, _, said in parts):
        return passages
    return [
        replace(one, text=said, speaker=name)
        for one, name, (_, _, said) in zip(passages, names, parts, strict=True)
    ]


def with_speakers(passages: Sequence[Passage]) -> Sequence[Passage]:
    """Labels leave the text and become speakers. Each opens a passage, with the times of the one that held it."""
    texts = {at: one.text.split("\n") for at, one in enumerate(passages) if not one.speaker and not one.words}
    lines = {
        (at, row): unmarked(line).replace("\xa0", " ")
        for at, own in texts.items()
        for row, line in enumerate(own)
        if line.strip()
    }
    turns = sum(_most_turns(passages[at]) for at in texts)
    is_mixed = any(line != line.upper() for line in lines.values())
    found = [_settled(_candidates(lines, form), form, turns, is_mixed) for form in _FORMS]
    if len(passages) == 1 and passages[0].start is None:
        found.append(_lone_names(lines))
    labels = max(found, key=len)
    if not labels:
        return passages
    return [
        part
        for at, passage in enumerate(passages)
        for part in (_split(passage, at, texts[at], labels) if at in texts else [passage])
    ]


def _most_turns(passage: Passage) -> int:
    """A cue is one turn. Untimed text may have one for each paragraph, or without blank lines, for each line."""
    text = passage.text.strip()
    if passage.start is not None or not text:
        return bool(text)
    paragraphs = len(re.split(r"\n\s*\n", text))
    return paragraphs if paragraphs > 1 else text.count("\n") + 1


def _candidates(lines: dict[Place, str], form: str) -> dict[Place, _Label]:
    labels = {}
    for place, line in lines.items():
        if _ENDINGS[form].search(line, 0, LONGEST_LABEL + 60) and (found := _FORMS[form].match(line)):
            tags = re.findall(_TAG, found["opening"])
            styles = [tag for tag in tags if f"</{re.split(r'[ >.]', tag[1:])[0]}>" not in found[0]]
            labels[place] = _Label(found["name"].strip(" _"), found.end(), "".join(styles))
    if form == "brackets":  # alone in its cue, it is a sound
        return {
            (at, row): one
            for (at, row), one in labels.items()
            if one.length < len(lines[at, row]) or (at, row + 1) in lines
        }
    return labels


def _settled(labels: dict[Place, _Label], form: str, turns: int, is_mixed: bool) -> dict[Place, _Label]:
    """The candidates that the pattern shows to be labels."""
    counts = Counter(label.name for label in labels.values())
    names = {name for name in counts if is_name(name)}
    recurring = {name for name in names if counts[name] > 1}
    if not recurring and _is_series(names):
        return {}
    named = sum(counts[name] for name in names)
    full = {name for name in names if " " in name and not name.isupper()}
    shouted = {name for name in names if is_mixed and name.isupper()}
    if len(labels) >= max(0.8 * turns, 2):
        if form != "colon" and not (len(names) > 1 and (recurring or full == names)):
            return {}
        # Where every turn has a label, an odd one is a label too. "He said:" is neither a name nor a user's name.
        is_mostly_names = named >= max(0.6 * len(labels), 2)
        is_lower = form == "colon" and len(counts) < len(labels)
        names |= {
            name
            for name in counts
            if len(name.split()) <= 4 and (is_mostly_names or (is_lower and name.islower()))
        }
    elif form not in ("colon", "bold"):
        return {}
    elif recurring or sum(counts[name] for name in shouted) > 1 or len(full) >= max(0.25 * turns, 2):
        names = recurring | shouted | full
        if len(names) == 1 and not (form == "colon" and shouted | full):  # as "Note:" may be
            return {}
    else:
        return {}
    kept = {place: label for place, label in labels.items() if label.name in names}
    return kept if len(kept) > 1 else {}


def _is_series(names: set[str]) -> bool:
    """`Step One` and `Step Two` are read out, but `Speaker 1` and `Speaker 2` are not."""
    firsts = {name.split()[0].casefold() for name in names}
    if len(names) < 2 or len(firsts) > 1:
        return False
    from misheard.text.languages import RULES

    return not any(firsts & set(rules.roles) for rules in RULES.values())


def _lone_names(lines: dict[Place, str]) -> dict[Place, _Label]:
    """Names on lines of their own, each above a turn's speech."""
    names = {
        place: name
        for place, line in lines.items()
        if len(line) <= LONGEST_LABEL
        and _ALONE.fullmatch(line.strip())
        and is_name(name := label_name(line.strip()))
    }
    # A lone word above a line in lower case is more likely the start of a sentence.
    heads = {
        place: names[place]
        for place, below in pairwise(lines)
        if place in names and below not in names and (" " in names[place] or not lines[below][0].islower())
    }
    counts = Counter(heads.values())
    if len(counts) < 2 or max(counts.values()) < 2 or 2 * len(heads) < len(names):
        return {}
    return {
        place: _Label(name, len(lines[place]))
        for place, name in heads.items()
        if counts[name] > 1 or " " in name or 2 * len(heads) >= len(lines) - 1
    }


def _split(passage: Passage, at: int, lines: Sequence[str], labels: dict[Place, _Label]) -> Iterator[Passage]:
    parts: list[tuple[str | None, list[str]]] = [(None, [])]
    for row, line in enumerate(lines):
        if label := labels.get((at, row)):
            parts.append((label.name, [label.styles + after(line, label.length)]))
        elif parts[-1][0] and passage.start is not None and re.match(r"- |>>", line):
            parts.append((None, [line]))  # in subtitles, these mark another speaker
        else:
            parts[-1][1].append(line)
    return (replace(passage, text="\n".join(said), speaker=name) for name, said in parts)
