"""What Whisper and its relatives write: openai-whisper, faster-whisper, WhisperX and whisper.cpp."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from statistics import fmean

from misheard.errors import InputError
from misheard.formats.syntax.cells import line_cells
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage, TimedWord, as_passages, grouped, passage_of

_SPECIAL_TOKEN = re.compile(r"\[_\w+\]|<\|.*\|>")
_TIME = r"((?:\d{1,5}:){0,2}\d{1,7}(?:[.,]\d{1,20})?)s?"
_LOG_LINE = re.compile(rf"^[ \t\xa0]*\[{_TIME}\s?--?>\s?{_TIME}\]", re.M)


def whisper_passages(document: Fields) -> Iterator[Passage]:
    """`document` is a whole result or one segment."""
    segments, loose = document.children("segments"), _words(document)
    if not segments and "start" not in document:
        text = document.text("text")
        yield from [passage_of(loose, text)] if text else grouped(loose)
        return
    if not loose:
        _check_for_text(segments)
    # OpenAI's service lists the words beside the segments, not in them.
    starts = [segment.seconds("start") or 0.0 for segment in segments]
    shares: dict[int, list[TimedWord]] = {}
    for word in loose:
        shares.setdefault(max(bisect_right(starts, word.start or 0.0) - 1, 0), []).append(word)
    for index, segment in enumerate(segments or [document]):
        speaker = segment.label("speaker")
        words = _words(segment, speaker) or shares.get(index, [])
        turns = [list(turn) for _, turn in groupby(words, lambda word: word.speaker)]
        whole = passage_of(words, segment.text("text"))
        if len(turns) > 1 and whole.text.split() == [word.text.strip() for word in words]:
            yield from map(passage_of, turns)
        else:
            start, end = segment.seconds("start"), segment.seconds("end")
            yield replace(whole, start=start, end=end, speaker=speaker or whole.speaker)


def _check_for_text(segments: Sequence[Fields]) -> None:
    """A diariser's segments look like these, and would pass for a recording in which nothing is said."""
    if segments and not any(segment.key("text", "words", "word_segments") for segment in segments):
        raise InputError('its segments have no "text"; add what is said in each')


def _words(holder: Fields, speaker: str | None = None) -> list[TimedWord]:
    words = []
    for word in holder.children("words", "word_segments"):
        # WhisperX gives no times or speaker to a word that it cannot align, such as a number.
        speaker = word.label("speaker") or speaker
        confidence = word.number("probability", "confidence", "score")
        text = word.text("word", "text") or ""
        words.append(TimedWord(text, word.seconds("start"), word.seconds("end"), confidence, speaker))
    return words


def transformers_passages(document: Fields) -> list[Passage]:
    """From Hugging Face's pipeline, whose chunks are words or segments."""
    chunks = []
    for chunk in document.children("chunks"):
        stamps = chunk.get("timestamp")
        times = Fields(dict(zip(("start", "end"), stamps, strict=False)) if isinstance(stamps, list) else {})
        chunks.append(TimedWord(chunk.text("text") or "", times.seconds("start"), times.seconds("end")))
    return as_passages(chunks) or [Passage(document.text("text") or "")]


def is_whisperx(document: Fields) -> bool:
    segments = document.children("segments") or [document]
    return "word_segments" in document or any("score" in one.first("words") for one in segments[:20])


def whisper_cpp_passages(document: Fields) -> Iterator[Passage]:
    _check_for_text(segments := document.children("transcription"))
    for segment in segments:
        start, end = (segment.child("offsets").seconds(key, per_second=1000) for key in ("from", "to"))
        words = list(_joined_tokens(segment.children("tokens")))
        yield Passage(segment.text("text") or "", start, end, segment.label("speaker"), words)


def _joined_tokens(tokens: Sequence[Fields]) -> Iterator[TimedWord]:
    """As in openai-whisper, a word's probability is the mean over its tokens, without its punctuation."""
    words: list[list[tuple[str, float | None]]] = []
    for token in tokens:
        text = token.text("text") or ""
        if not _SPECIAL_TOKEN.fullmatch(text):
            if not words or text.startswith(" "):
                words.append([])
            words[-1].append((text, token.number("p")))
    for parts in words:
        chances = [
            min(p, 2.0) for text, p in parts if p is not None and p >= 0 and any(map(str.isalnum, text))
        ]
        yield TimedWord("".join(text for text, _ in parts), confidence=fmean(chances) if chances else None)


def _read_printed(file: TranscriptFile) -> Parsed | None:
    """Lines such as `[00:00.000 --> 00:02.000] Hello`."""
    # A few lines of log may come first. Any more, and this is a text with a bracket in it.
    opening, *parts = _LOG_LINE.split(file.text)
    if not parts or len(re.findall(r"\S.*", opening)) > len(parts) // 3 + 1:
        return None
    timed = zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    return "whisper", [Passage(said, clock_seconds(start), clock_seconds(end)) for start, end, said in timed]


PRINTED = Format(read=_read_printed, cells=partial(line_cells, opening=r"[ \t]*\[[^\]\n]*\]"))
