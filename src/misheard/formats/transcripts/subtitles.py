"""SubRip and WebVTT, read.

pysubs2 loses WebVTT's voices and reads YouTube's rolling lines two or three times, so it is not used.
"""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.passages import Passage, in_time_order
from misheard.formats.transcripts.turns import named_by_first_lines

DOUBT_COLOUR, MISSING_COLOUR = "#ff5f5f", "#ffd75f"

_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:([.,])\d{1,6})?"
# Word processors make a dash or an arrow of "-->". YouTube's SBV has a comma.
_ARROW = r"(?:(?:--?|[–—])>|[→\uf0e0])"
_TIMING = re.compile(rf"({_TIME})(?:\s*{_ARROW}\s*|(?<=\.\d{{3}}),)({_TIME})(?:\s+(.*))?")
_BROKEN_TIMING = re.compile(r"-?\d+:\d[\d:.,]*\s*-->|-?\d+:\d+:\d+[.,:]\d+\W{1,9}\d+:\d+:\d")
_ANY_TIMING = re.compile(
    rf"^[ \t]*{_TIME}(?:[ \t\xa0]*(?:-->|{_ARROW}\s*{_TIME}\s*$)|(?<=\.\d{{3}}),{_TIME}$)", re.M
)
_WEBVTT = re.compile(r"\s*WEBVTT(?!\S)", re.I)
_NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION|WEBVTT)(?!\S)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]{0,200})?(?:\s([^<>]{0,200}))?>")
_WORD_TIME = re.compile(rf"<{_TIME}>")
_CLASS = re.compile(r"</?c(?:\.[^\s<>]{0,200})?>")
_ENTITY = re.compile(r"&(?:\w{1,30}|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_OUR_DOUBT = re.compile(rf'<(?:c\.doubt|font color="{DOUBT_COLOUR}")><u>(\S{{0,999}}?)</u></(?:c|font)>')
_OUR_OMISSION = re.compile(
    rf'<(?:c\.missing|font color="{MISSING_COLOUR}")>\[\+[^\]]{{0,999}}\]</(?:c|font)> ?'
)


@dataclass
class _Block:
    start: float
    end: float
    settings: str | None
    lines: list[str]


def subtitle_format(text: str) -> str | None:
    if _WEBVTT.match(text):
        return "vtt"
    return "srt" if _ANY_TIMING.search(text, 0, 2000) else None


def subtitle_passages(text: str, path: Path, format: str) -> list[Passage]:
    blocks = _blocks(text, path)
    _drop_names(blocks) if format == "vtt" else _drop_counters(blocks)
    rolling = format == "vtt" and bool(_WORD_TIME.search(text) and "<c>" in text)
    passages: list[Passage] = []
    shown = None
    for block in blocks[1:]:
        said = _OUR_OMISSION.sub("", _OUR_DOUBT.sub(r"\1", "\n".join(block.lines)))
        said = _CLASS.sub("", said) if rolling else said
        lines = [line.strip() for line in _WORD_TIME.sub("", said).split("\n") if line.strip()]
        # YouTube's captions roll: each cue first repeats the last line of the one before.
        repeats = rolling and lines[:1] == [shown] and not _WORD_TIME.search(block.lines[0])
        shown = lines[-1] if lines else shown
        passage = Passage("\n".join(lines[repeats:]), block.start, block.end)
        passages += _voices(replace(passage, settings=block.settings)) if format == "vtt" else [passage]
    return in_time_order(passages if format == "vtt" else named_by_first_lines(passages))


def _blocks(text: str, path: Path) -> list[_Block]:
    """Each timing with the lines up to the next. The first block is what comes before any."""
    blocks = [_Block(0, 0, None, [])]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        timing = _TIMING.fullmatch(line)
        if timing and (timing[2] == timing[4] or None in (timing[2], timing[4])):
            blocks.append(_Block(clock_seconds(timing[1]), clock_seconds(timing[3]), timing[5], []))
        elif timing or _BROKEN_TIMING.match(line):
            example = (
                "00:00:07.000 --> 00:00:11.890" if _WEBVTT.match(text) else "00:00:07,000 --> 00:00:11,890"
            )
            raise InputError(f"{path}:{number}: {line[:60]!r} is not a cue's timing; write it like {example}")
        else:
            blocks[-1].lines.append(line)
    return blocks


def _drop_counters(blocks: Sequence[_Block]) -> None:
    """A number before a timing is SubRip's counter, unless it is the text of the cue before."""
    expected = None
    for block in blocks[:-1]:
        filled = [index for index, line in enumerate(block.lines) if line]
        if not filled or not re.fullmatch(r"[0-9]{1,9}", block.lines[last := filled[-1]]):
            continue
        counter = int(block.lines[last])
        set_apart = last > 0 and not block.lines[last - 1] and len(filled) > 1
        touches_timing = last == len(block.lines) - 1
        is_next = expected is not None and (set_apart or touches_timing or counter == expected)
        if block is blocks[0] or is_next or (set_apart and touches_timing):
            del block.lines[last]
            expected = counter + 1


def _drop_names(blocks: Sequence[_Block]) -> None:
    """Drops the next cue's name, and notes and styles."""
    for block in blocks:
        if block is not blocks[-1] and len(block.lines) > 1 and block.lines[-1] and not block.lines[-2]:
            del block.lines[-1]
        first, *others = "\n".join(block.lines).split("\n\n")
        kept = [first, *(part for part in others if not _NOT_A_CUE.match(part.lstrip("\n")))]
        block.lines = "\n".join(kept).split("\n")


def _voices(cue: Passage) -> Iterator[Passage]:
    """A passage for each voice in the cue."""
    parts = _VOICE.split(cue.text.replace("</v>", ""))
    for speaker, said in zip([None, *parts[1::2]], parts[::2], strict=True):
        yield replace(cue, text=_unescaped(said), speaker=_unescaped(speaker or "").strip() or None)


def _unescaped(text: str) -> str:
    """Only whole entities: `html.unescape` alone would also rewrite "R&para"."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
