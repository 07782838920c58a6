"""ELAN's annotations."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from misheard.errors import InputError
from misheard.formats.syntax.xml_tree import LINE, parse_xml, root_name, xml_cells
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage, TimedWord, as_passages, in_time_order
from misheard.formats.transcripts.tiers import Tier, check_taking_turns, named_tier, speakers_tiers
from misheard.records import Seconds

_TEXT = re.compile(
    r"(?<![a-z])(?:tx|txt|text|orth(?:ography)?|transcript(?:ion)?|utterance|sentence|speech|spch)s?(?![a-z])",
    re.I,
)
# Toolbox and FLEx number the sentences on the timed tier, and keep the text on one that depends on it.
_NUMBERING = re.compile(r"(?<![a-z])(?:ref|segnum|id)(?![a-z])", re.I)
_TRANSLATION = re.compile(r"transl|gloss|(?<![a-z])(?:ft|gls)(?![a-z])", re.I)

Span = tuple[Seconds | None, Seconds | None]


def _read(file: TranscriptFile) -> Parsed | None:
    if root_name(file.text) != "ANNOTATION_DOCUMENT":
        return None
    root = parse_xml(file.text, file.path)
    elements, spans = root.findall("TIER"), _spans(root, file.path)
    tiers = [_tier(element, spans) for element in elements]
    chosen = (
        _guessed(elements, tiers, file.path)
        if file.tier is None
        else [named_tier(tiers, file.tier, file.path)]
    )
    return "eaf", in_time_order(passage for tier in chosen for passage in _passages(tier.intervals or []))


def _passages(intervals: Sequence[TimedWord]) -> list[Passage]:
    return as_passages(sorted(intervals, key=lambda one: one.start or 0.0))


def _spans(root: Element, path: Path) -> dict[str, Span]:
    """For each annotation. One that only refers to another has that one's."""
    starts, ends = _slot_times(root, path)
    spans: dict[str, Span] = {}
    for one in root.iter("ALIGNABLE_ANNOTATION"):
        first, last = one.get("TIME_SLOT_REF1", ""), one.get("TIME_SLOT_REF2", "")
        if first not in starts or last not in ends:
            raise InputError(
                f"{path}:{one.get(LINE)}: names a time slot that is not there; save it again from ELAN"
            )
        spans[one.get("ANNOTATION_ID", "")] = starts[first], ends[last]
    parents = {
        one.get("ANNOTATION_ID", ""): one.get("ANNOTATION_REF", "") for one in root.iter("REF_ANNOTATION")
    }
    for name in parents:
        chain = {name}
        while name not in spans and name in parents and parents[name] not in chain:
            chain.add(name := parents[name])
        spans |= dict.fromkeys(chain, spans.get(name, (None, None)))
    return spans


def _slot_times(root: Element, path: Path) -> tuple[dict[str, Seconds | None], dict[str, Seconds | None]]:
    """The earliest and the latest time of each slot. One without a time lies between its neighbours."""
    media = root.find("HEADER/MEDIA_DESCRIPTOR")
    origin = 0.0 if media is None else _seconds(media, "TIME_ORIGIN", path) or 0.0
    slots = [
        (one.get("TIME_SLOT_ID", ""), _seconds(one, "TIME_VALUE", path)) for one in root.iter("TIME_SLOT")
    ]
    bounds: tuple[dict[str, Seconds | None], dict[str, Seconds | None]] = {}, {}
    for bound, ordered in zip(bounds, (slots, slots[::-1]), strict=True):
        known = None
        for name, time in ordered:
            bound[name] = known = known if time is None else max(time + origin, 0.0)
    return bounds


def _seconds(element: Element, name: str, path: Path) -> Seconds | None:
    value = element.get(name, "").strip()
    if value and not re.fullmatch(r"-?\d{1,12}(?:\.\d{1,12})?", value):
        raise InputError(
            f"{path}:{element.get(LINE)}: {name} is {value[:40]!r}; give a number of milliseconds"
        )
    return float(value) / 1000 if value else None


def _tier(element: Element, spans: dict[str, Span]) -> Tier:
    name = element.get("TIER_ID", "")
    speaker = element.get("PARTICIPANT", "").strip() or name.partition("@")[2] or None
    if speaker is None and not _TEXT.fullmatch(name) and name != "default":
        speaker = name.strip() or None
    intervals = [
        TimedWord(text, *spans.get(one.get("ANNOTATION_ID", ""), (None, None)), speaker=speaker)
        for one in element.iterfind("ANNOTATION/*")
        if (text := " ".join(one.findtext("ANNOTATION_VALUE", "").split()))
    ]
    return Tier(name, intervals)


def _guessed(elements: Sequence[Element], tiers: Sequence[Tier], path: Path) -> list[Tier]:
    """Of the independent tiers, those that are named as text, and those of any other participants."""
    filled = {tier.name: tier for tier in tiers if tier.intervals}
    by_name = {one.get("TIER_ID", ""): one for one in elements}
    holders = {name for name in by_name if name not in filled or _NUMBERING.search(name)}
    independent = [
        name for name in filled if "PARENT_REF" not in by_name[name].attrib and name not in holders
    ]
    dependent = [name for name in filled if by_name[name].get("PARENT_REF") in holders]
    texts = [name for name in independent + dependent if _is_text(by_name[name])]
    if not texts:
        return speakers_tiers([filled[name] for name in independent or filled], tiers, path)
    covered = {None, "", *(by_name[name].get("PARTICIPANT") for name in texts)}
    others = [name for name in independent if by_name[name].get("PARTICIPANT") not in covered]
    chosen = [filled[name] for name in texts + others]
    # People may talk over each other as much as they like, so long as each has one tier.
    if len({by_name[tier.name].get("PARTICIPANT") for tier in chosen} - {None, ""}) < len(chosen):
        check_taking_turns(chosen, tiers, path)
    return chosen


def _is_text(tier: Element) -> bool:
    names = f"{tier.get('TIER_ID')} {tier.get('LINGUISTIC_TYPE_REF')}"
    return bool(_TEXT.search(names)) and not _TRANSLATION.search(names)


EAF = Format(read=_read, cells=xml_cells, suffixes=(".eaf",))
