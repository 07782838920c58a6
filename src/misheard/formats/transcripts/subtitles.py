"""SubRip and WebVTT. Doubts are underlined and unclear words get a ~. Reading takes those marks off again.

pysubs2 loses WebVTT's voices, so it is not used.
"""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.results.marks import is_doubted, is_unclear, likely_omissions, one_line, placed
from misheard.formats.syntax.cells import Cell
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile, undressed
from misheard.formats.transcripts.passages import PAUSE, SENTENCE_END, Passage
from misheard.formats.transcripts.rolling import unrolled
from misheard.formats.transcripts.speakers import named_by_first_lines
from misheard.html_text import kind_note, shortened
from misheard.records import Cue, Omission, Result, Seconds, Word

_DOUBT_COLOUR, _MISSING_COLOUR, _UNCLEAR_COLOUR = "#ff5f5f", "#ffd75f", "#afc3d7"

_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:([.,])\d{1,6})?"
# Word processors make a dash or an arrow of "-->". YouTube's SBV has a comma.
_ARROW = r"(?:(?:--?|[–—])>|[→\uf0e0])"
_TIMING = re.compile(rf"({_TIME})(?:\s*{_ARROW}\s*|(?<=\.\d{{3}}),)({_TIME})(?:\s+(.*))?")
_BROKEN_TIMING = re.compile(r"-?\d+:\d[\d:.,]*\s*-->|-?\d+:\d+:\d+[.,:]\d+\W{1,9}\d+:\d+:\d")
_ANY_TIMING = re.compile(
    rf"^[ \t\xa0]*{_TIME}(?:[ \t\xa0]*(?:-->|{_ARROW}\s*{_TIME}\s*$)|(?<=\.\d{{3}}),{_TIME}[ \t\xa0]*$)", re.M
)
_TIMES = re.compile(
    rf"^[ \t\xa0]*(?P<start>{_TIME})(?:[ \t\xa0]*{_ARROW}[ \t\xa0]*|(?<=\.\d{{3}}),)(?P<end>{_TIME})"
    rf"|<(?P<word>{_TIME})>",
    re.M,
)
_WEBVTT = re.compile(r"\s*WEBVTT(?!\S)", re.I)
_NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION|WEBVTT)(?!\S)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]{0,200})?(?:\s([^<>]{0,200}))?>")
_WORD_TIME = re.compile(rf"<{_TIME}>")
_CLASS = re.compile(r"</?c(?:\.[^\s<>]{0,200})?>")
_ENTITY = re.compile(r"&(?:\w{1,30}|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_OUR_DOUBT = re.compile(rf'<(?:c\.doubt|font color="{_DOUBT_COLOUR}")><u>(\S{{0,999}}?)</u></(?:c|font)>')
_OUR_UNCLEAR = re.compile(rf'<(?:c\.unclear|font color="{_UNCLEAR_COLOUR}")>~(\S{{0,999}}?)</(?:c|font)>')
_OUR_OMISSION = re.compile(
    rf'<(?:c\.missing|font color="{_MISSING_COLOUR}")>\[\+[^\]]{{0,999}}\]</(?:c|font)> ?'
)

_LINE_CHARACTERS = 42
_LONGEST: Seconds = 7.0
_SHORTEST: Seconds = 0.2
_OWN_CUE: Seconds = 1.0  # an omission between cues that lasts this long is a missing subtitle
_STYLE = r"</?(?:[ibu]|c(?:\.[\w.-]{1,100})?|ruby|rt|lang(?: [\w-]{1,20})?)>"
_SUBRIP_STYLE = r"</?(?:font(?: [^<>\n]{0,200})?|s)>|\{\\[^{}\n]{0,200}\}"
_TAG = re.compile(f"({_STYLE})|{_SUBRIP_STYLE}", re.I)
_WEBVTT_HEADER = f"""WEBVTT

STYLE
::cue(.doubt) {{ color: {_DOUBT_COLOUR} }}
::cue(.missing) {{ color: {_MISSING_COLOUR} }}
::cue(.unclear) {{ color: {_UNCLEAR_COLOUR} }}

"""

_CUE_TEXT = re.compile(r"-->.*\n((?:(?!.*-->)(?!\d+\n.*-->).*\n?)*)")


@dataclass
class _Block:
    start: float
    end: float
    settings: str | None
    lines: list[str]


def _read(file: TranscriptFile) -> Parsed | None:
    if _WEBVTT.match(file.text):
        return "vtt", _passages(file.text, file.path, "vtt")
    return ("srt", _passages(file.text, file.path, "srt")) if _ANY_TIMING.search(file.text, 0, 2000) else None


def _read_by_name(file: TranscriptFile) -> Parsed | None:
    if file.path.suffix.lower() in (".srt", ".vtt") and re.search(r"\d\d:\d\d", file.text):
        return "srt", _passages(file.text, file.path, "srt") or [Passage(file.text)]
    return None


def _passages(text: str, path: Path, format: str) -> list[Passage]:
    blocks = _blocks(text, path)
    _drop_names(blocks) if format == "vtt" else _drop_counters(blocks)
    # YouTube times each word as it rolls in.
    rolling = format == "vtt" and bool(_WORD_TIME.search(text) and "<c>" in text)
    passages: list[Passage] = []
    for block in blocks[1:]:
        said = _OUR_DOUBT.sub(r"\1", _OUR_UNCLEAR.sub(r"\1", "\n".join(block.lines)))
        said = _OUR_OMISSION.sub("", said)
        said = _CLASS.sub("", said) if rolling else said
        lines = [line.strip() for line in _WORD_TIME.sub("", said).split("\n") if line.strip()]
        passage = Passage("\n".join(lines), block.start, block.end)
        passages += _voices(replace(passage, settings=block.settings)) if format == "vtt" else [passage]
    passages = unrolled(passages, is_rolling=rolling)
    return passages if format == "vtt" else list(named_by_first_lines(passages))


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


@dataclass(frozen=True)
class _Subtitle:
    start: Seconds
    end: Seconds
    cue: Cue
    text: str


def subrip_lines(results: Sequence[Result], threshold: float) -> Iterator[str]:
    for number, one in enumerate(_subtitles(results, threshold, webvtt=False), 1):
        speaker = f"[{_unbracketed(one.cue.speaker)}] " if one.cue.speaker else ""
        # SubRip has no escapes. A word joiner keeps an arrow in the text from being taken for a timing.
        text = (speaker + one.text).replace("-->", "--\u2060>")
        yield f"{number}\n{_clock(one.start, ',')} --> {_clock(one.end, ',')}\n{text}\n\n"


def webvtt_lines(results: Sequence[Result], threshold: float) -> Iterator[str]:
    yield _WEBVTT_HEADER
    for one in _subtitles(results, threshold, webvtt=True):
        voice = f"<v {html.escape(one_line(one.cue.speaker), quote=False)}>" if one.cue.speaker else ""
        settings = "".join(f" {part}" for part in (one.cue.settings or "").split() if "-->" not in part)
        yield f"{_clock(one.start, '.')} --> {_clock(one.end, '.')}{settings}\n{voice}{one.text}\n\n"


def _clock(time: Seconds, mark: str) -> str:
    seconds, thousandths = divmod(round(max(time, 0) * 1000), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{mark}{thousandths:03}"


def _subtitles(results: Sequence[Result], threshold: float, webvtt: bool) -> list[_Subtitle]:
    found = (one for result in results for one in _Sheet(result, threshold, webvtt).subtitles())
    return sorted((one for one in found if one.text), key=lambda one: one.start)


class _Sheet:
    """One result's subtitles. Cues that came with times keep them, and their line breaks."""

    def __init__(self, result: Result, threshold: float, webvtt: bool) -> None:
        self._result, self._threshold, self._webvtt = result, threshold, webvtt
        self._times = [(start, end) for _, start, end in placed(result)]
        self._spaces = _spaces(result)
        self._omissions = {omission.before: omission for omission in likely_omissions(result, threshold)}

    def subtitles(self) -> Iterator[_Subtitle]:
        count = len(self._times)
        for segment in self._result.segments or [Cue(first=0, stop=count)]:
            segment = replace(segment, first=max(segment.first, 0), stop=min(segment.stop, count))
            if segment.start is not None and segment.end is not None:
                yield _Subtitle(segment.start, segment.end, segment, self._text(segment))
                continue
            for cue in self._split(segment):
                start, end = self._times[cue.first][0], self._times[cue.stop - 1][1]
                yield _Subtitle(start, max(end, start + _SHORTEST), cue, self._text(cue))
        for omission in self._omissions.values():
            yield _Subtitle(omission.start, omission.end, Cue(first=0, stop=0), self._missing(omission))

    def _split(self, segment: Cue) -> Iterator[Cue]:
        """Into cues of up to two lines, each in time order. It breaks their lines too."""
        words, first, length = self._result.words, segment.first, 0
        for index in range(segment.first, segment.stop):
            length += len(words[index].word) + len(self._spaces[index])
            following = index + 1
            if following < segment.stop and not (
                length + len(words[following].word) > 2 * _LINE_CHARACTERS - 8
                or SENTENCE_END.search(words[index].word[-20:])
                or self._times[following][0] - self._times[index][1] >= PAUSE
                or self._times[following][0] < self._times[index][0]
                or self._times[following][1] - self._times[first][0] > _LONGEST
            ):
                continue
            self._wrap(first, following)
            yield replace(segment, first=first, stop=following)
            first, length = following, 0

    def _wrap(self, first: int, stop: int) -> None:
        self._spaces[first:stop] = [space and " " for space in self._spaces[first:stop]]
        ends = list(accumulate(len(word.word) + 1 for word in self._result.words[first:stop]))
        if len(ends) > 1 and ends[-1] > _LINE_CHARACTERS + 1:
            middle = first + 1 + min(range(len(ends) - 1), key=lambda index: abs(2 * ends[index] - ends[-1]))
            self._spaces[middle] = self._spaces[middle] and "\n"

    def _text(self, cue: Cue) -> str:
        places = range(cue.first, cue.stop)
        plain = "".join(self._spaces[index] + self._result.words[index].word for index in places)
        # A tag may run over several words, and marks must stay outside it.
        tags: list[re.Match[str] | None] = [None] * len(plain)
        for tag in _TAG.finditer(plain):
            tags[tag.start() : tag.end()] = [tag] * len(tag[0])
        parts, position = [], 0
        for index in places:
            word, start = self._result.words[index], position + len(self._spaces[index])
            parts.append(self._shown(plain, tags, position, start))
            if omission := self._take_omission(index, at_edge=index == cue.first):
                parts.append(self._missing(omission) + " ")
            position = start + len(word.word)
            parts.append(self._shown(plain, tags, start, position, word))
        if places and self._ends_with_omission(cue) and (last := self._take_omission(cue.stop, at_edge=True)):
            parts.append(" " + self._missing(last))
        return "\n".join(line.strip() for line in "".join(parts).split("\n") if line.strip())

    def _ends_with_omission(self, cue: Cue) -> bool:
        omission = self._omissions.get(cue.stop)
        if omission is None or cue.stop == len(self._times):
            return omission is not None
        before, after = self._times[cue.stop - 1][1], self._times[cue.stop][0]
        return abs(omission.start - before) < abs(after - omission.end)

    def _take_omission(self, before: int, at_edge: bool) -> Omission | None:
        omission = self._omissions.get(before)
        if omission is None or (at_edge and omission.end - omission.start >= _OWN_CUE):
            return None
        return self._omissions.pop(before)

    def _shown(
        self,
        plain: str,
        tags: Sequence[re.Match[str] | None],
        start: int,
        stop: int,
        word: Word | None = None,
    ) -> str:
        parts = []
        doubted = word is not None and is_doubted(word, self._threshold)
        unclear = word is not None and is_unclear(word, self._threshold)
        while start < stop:
            tag = tags[start]
            end = next((at for at in range(start, stop) if tags[at] is not tag), stop)
            text, start = plain[start:end], end
            if tag:  # each format keeps the styles that it has
                parts.append(text if (tag[1] if self._webvtt else _in_subrip(tag[0])) else "")
            elif doubted:
                parts.append(self._coloured(f"<u>{self._escaped(text)}</u>", "doubt", _DOUBT_COLOUR))
            elif unclear:
                parts.append(self._coloured(f"~{self._escaped(text)}", "unclear", _UNCLEAR_COLOUR))
                unclear = False  # one sign is enough for a word that tags divide
            else:
                parts.append(self._escaped(text))
        return "".join(parts)

    def _missing(self, omission: Omission) -> str:
        quoted = _unbracketed(shortened(omission.heard or "…") + kind_note(omission.kind))
        return self._coloured(f"[+ {self._escaped(quoted)}]", "missing", _MISSING_COLOUR)

    def _escaped(self, text: str) -> str:
        return html.escape(text, quote=False) if self._webvtt else text

    def _coloured(self, text: str, name: str, colour: str) -> str:
        return f"<c.{name}>{text}</c>" if self._webvtt else f'<font color="{colour}">{text}</font>'


def _in_subrip(tag: str) -> bool:
    return not re.match(r"</?(?:c|ruby|rt|lang)", tag, re.I)


def _unbracketed(text: str) -> str:
    return one_line(re.sub(r"[\[\]<>]", "", text))


def _spaces(result: Result) -> list[str]:
    """What stands before each word in the text: a line break, a space, or between Han characters nothing."""
    spaces, position = [], 0
    for word in result.words:
        start = result.text.find(word.word, position)
        if start < 0 or result.text[position:start].strip():
            return [" "] * len(result.words)
        between = result.text[position:start]
        spaces.append("\n" if "\n" in between else between and " ")
        position = start + len(word.word)
    return spaces


def _cells(raw: str) -> Iterator[Cell]:
    is_webvtt = _WEBVTT.match(undressed(raw))
    for cue in _CUE_TEXT.finditer(raw):
        if not is_webvtt:
            yield Cell(*cue.span(1), cue[1])
            continue
        for piece in re.finditer(r"<[^<>]*>|([^<]+)", cue[1]):
            if piece[1]:
                start, end = (cue.start(1) + edge for edge in piece.span())
                yield Cell(start, end, html.unescape(piece[1]), _webvtt_text)


def _webvtt_text(text: str) -> str:
    return html.escape(text, quote=False).replace("\xa0", "&nbsp;")


SUBTITLES = Format(
    read=_read,
    fallback=_read_by_name,
    cells=_cells,
    timing=_TIMES,
    suffixes=(".srt", ".vtt"),
    recording_writers={".srt": subrip_lines, ".vtt": webvtt_lines},
)
