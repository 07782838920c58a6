"""SubRip and WebVTT with doubts underlined and coloured. Reading such a file takes the marks off again."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from misheard.formats.results.marks import is_doubted, likely_omissions, one_line, placed
from misheard.formats.transcripts.passages import PAUSE, SENTENCE_END
from misheard.formats.transcripts.subtitles import DOUBT_COLOUR, MISSING_COLOUR
from misheard.records import Cue, Omission, Result, Seconds

_LINE_CHARACTERS = 42
_LONGEST: Seconds = 7.0
_SHORTEST: Seconds = 0.2
_OWN_CUE: Seconds = 1.0  # an omission between cues that lasts this long is a missing subtitle
_QUOTED_CHARACTERS = 200
_STYLE = r"</?(?:[ibu]|c(?:\.[\w.-]{1,100})?|ruby|rt|lang(?: [\w-]{1,20})?)>"
_SUBRIP_STYLE = r"</?(?:font(?: [^<>\n]{0,200})?|s)>|\{\\[^{}\n]{0,200}\}"
_TAG = re.compile(f"({_STYLE})|{_SUBRIP_STYLE}", re.I)
_WEBVTT_HEADER = f"""WEBVTT

STYLE
::cue(.doubt) {{ color: {DOUBT_COLOUR} }}
::cue(.missing) {{ color: {MISSING_COLOUR} }}

"""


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
        """Into cues of up to two lines. It breaks their lines too."""
        words, first, length = self._result.words, segment.first, 0
        for index in range(segment.first, segment.stop):
            length += len(words[index].word) + len(self._spaces[index])
            following = index + 1
            if following < segment.stop and not (
                length + len(words[following].word) > 2 * _LINE_CHARACTERS - 8
                or SENTENCE_END.search(words[index].word[-20:])
                or self._times[following][0] - self._times[index][1] >= PAUSE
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
            parts.append(self._shown(plain, tags, position, start, doubted=False))
            if omission := self._take_omission(index, at_edge=index == cue.first):
                parts.append(self._missing(omission) + " ")
            position = start + len(word.word)
            parts.append(self._shown(plain, tags, start, position, is_doubted(word, self._threshold)))
        if places and self._ends_with_omission(cue) and (last := self._take_omission(cue.stop, at_edge=True)):
            parts.append(" " + self._missing(last))
        return "\n".join(line.strip() for line in "".join(parts).split("\n") if line.strip())

    def _ends_with_omission(self, cue: Cue) -> bool:
        omission = self._omissions.get(cue.stop)
        if omission is None or cue.stop == len(self._times):
            return omission is not None
        return omission.start - self._times[cue.stop - 1][1] < self._times[cue.stop][0] - omission.end

    def _take_omission(self, before: int, at_edge: bool) -> Omission | None:
        omission = self._omissions.get(before)
        if omission is None or (at_edge and omission.end - omission.start >= _OWN_CUE):
            return None
        return self._omissions.pop(before)

    def _shown(
        self, plain: str, tags: Sequence[re.Match[str] | None], start: int, stop: int, doubted: bool
    ) -> str:
        parts = []
        while start < stop:
            tag = tags[start]
            end = next((at for at in range(start, stop) if tags[at] is not tag), stop)
            text, start = plain[start:end], end
            if tag:  # each format keeps the styles that it has
                parts.append(text if (tag[1] if self._webvtt else _in_subrip(tag[0])) else "")
            else:
                text = self._escaped(text)
                parts.append(self._coloured(f"<u>{text}</u>", "doubt", DOUBT_COLOUR) if doubted else text)
        return "".join(parts)

    def _missing(self, omission: Omission) -> str:
        heard = _unbracketed(omission.heard or "…")
        quoted = heard[:_QUOTED_CHARACTERS] + "…" * (len(heard) > _QUOTED_CHARACTERS)
        return self._coloured(f"[+ {self._escaped(quoted)}]", "missing", MISSING_COLOUR)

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
