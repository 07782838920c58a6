"""What recognition services write: AWS, Google, Azure, Deepgram and AssemblyAI; and Vosk."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from misheard.formats.syntax.json_values import Fields, loose_key
from misheard.formats.transcripts.passages import Passage, TimedWord, grouped, passage_of
from misheard.records import Seconds

_TICKS_PER_SECOND = 10_000_000


def _channel(label: str | None, first: int) -> int | None:
    """Counting from 1, from a label whose number counts from `first`."""
    found = re.search(r"\d{1,3}", label or "")
    return int(found[0]) - first + 1 if found else None


def aws_passages(document: Fields) -> Iterator[Passage]:
    results = document.child("results")
    # Older jobs name the speakers only in a list of their own.
    labels = (
        results.child("speaker_labels") if isinstance(results.get("speaker_labels"), dict) else Fields({})
    )
    speakers = {
        item.seconds("start_time"): item.label("speaker_label")
        for segment in labels.children("segments")
        for item in segment.children("items")
    }
    for side in results.child("channel_labels").children("channels") or [results]:
        words: list[TimedWord] = []
        for item in side.children("items"):
            best, start = item.first("alternatives"), item.seconds("start_time")
            text = best.text("content") or ""
            if loose_key(item.label("type") or "") != "punctuation":
                speaker = item.label("speaker_label") or speakers.get(start)
                words.append(
                    TimedWord(text, start, item.seconds("end_time"), best.number("confidence"), speaker)
                )
            elif words:
                words[-1] = replace(words[-1], text=words[-1].text + text)
        yield from grouped(words, _channel(side.label("channel_label"), 0))


def google_passages(document: Fields) -> Iterator[Passage]:
    sides: dict[int | None, list[Passage]] = {}
    for result in (document.child("response") if "response" in document else document).children("results"):
        if result.get("is_final") is False:
            continue
        best, channel = result.first("alternatives"), _channel(result.label("channel_tag"), 1)
        words = [_google_word(word) for word in best.children("words")]
        passages = sides.setdefault(channel, [])
        turns = [list(turn) for _, turn in groupby(words, lambda word: word.speaker)]
        # With speakers, a result repeats all the words from the start of the audio.
        if words and words[0].speaker and passages and _repeats(words, passages[0]):
            passages[:] = grouped(words, channel)
        elif len(turns) > 1:
            passages += [passage_of(turn, channel=channel) for turn in turns]
        elif text := best.text("transcript") or passage_of(words).text:
            passages.append(passage_of(words, text, channel))
    for passages in sides.values():
        yield from passages


def _repeats(words: list[TimedWord], opening: Passage) -> bool:
    same_start = opening.start is None or words[0].start == opening.start
    return same_start and len(words) >= len(opening.words) and opening.text.split()[:1] == [words[0].text]


def _google_word(word: Fields) -> TimedWord:
    """Google writes 0 for a confidence or speaker that it has not set."""
    start, end = (_google_time(word, f"{edge}_time", f"{edge}_offset") for edge in ("start", "end"))
    tag = word.label("speaker_tag")
    speaker = word.label("speaker_label") or (None if tag == "0" else tag)
    start = 0.0 if start is None and end is not None else start
    return TimedWord(word.text("word") or "", start, end, word.number("confidence") or None, speaker)


def _google_time(word: Fields, *keys: str) -> Seconds | None:
    value = word.get(*keys)
    if isinstance(value, dict):
        parts = Fields(value)
        return (parts.seconds("seconds") or 0) + (parts.seconds("nanos", per_second=1e9) or 0)
    return Fields({keys[0]: value.removesuffix("s") if isinstance(value, str) else value}).seconds(keys[0])


def azure_passages(document: Fields) -> Iterator[Passage]:
    """Of the batch, fast or real-time service."""
    batch = "recognized_phrases" in document or "phrases" in document
    for phrase in document.children("recognized_phrases", "phrases") if batch else [document]:
        best = phrase.first("n_best") if "n_best" in phrase else phrase
        words = [
            TimedWord(word.text("word", "text") or "", confidence=word.number("confidence"))
            for word in best.children("words")
        ]
        text = best.text("display", "display_text", "text", "lexical") or ""
        speaker, channel = phrase.label("speaker", "speaker_id"), _channel(phrase.label("channel"), 0)
        start, length = _azure_time(phrase, "offset"), _azure_time(phrase, "duration")
        end = None if start is None or length is None else start + length
        yield Passage(text, start, end, speaker, words, channel)


def _azure_time(phrase: Fields, name: str) -> Seconds | None:
    if f"{name}_milliseconds" in phrase:
        return phrase.seconds(f"{name}_milliseconds", per_second=1000)
    return phrase.seconds(f"{name}_in_ticks", name, per_second=_TICKS_PER_SECOND)


def deepgram_passages(document: Fields) -> Iterator[Passage]:
    results = document.child("results")
    if utterances := results.children("utterances"):
        for one in utterances:
            passage = passage_of(
                _deepgram_words(one), one.text("transcript"), _channel(one.label("channel"), 0)
            )
            yield replace(passage, speaker=one.label("speaker") or passage.speaker)
    elif document.get("is_final") is not False:
        streamed = [document.child("channel")] if isinstance(document.get("channel"), dict) else []
        for channel, side in enumerate(results.children("channels") or streamed, 1):
            best = side.first("alternatives")
            yield from grouped(_deepgram_words(best), channel) or [Passage(best.text("transcript") or "")]


def _deepgram_words(holder: Fields) -> list[TimedWord]:
    return [_word(word, ("punctuated_word", "word")) for word in holder.children("words")]


def assemblyai_passages(document: Fields) -> Iterator[Passage]:
    sides: dict[int | None, list[TimedWord]] = {}
    for word in document.children("words"):
        sides.setdefault(_channel(word.label("channel"), 1), []).append(_word(word, ("text",), 1000))
    for channel, words in sides.items():
        yield from grouped(words, channel)
    if not sides:
        yield Passage(document.text("text") or "")


def vosk_passages(document: Fields) -> Iterator[Passage]:
    """A partial result has no text, and so adds nothing."""
    best = document.first("alternatives") if "alternatives" in document else document
    yield passage_of([_word(word, ("word",)) for word in best.children("result")], best.text("text"))


def _word(word: Fields, text_keys: tuple[str, ...], per_second: int = 1) -> TimedWord:
    start, end = (word.seconds(edge, per_second=per_second) for edge in ("start", "end"))
    confidence = word.number("confidence", "conf")
    return TimedWord(word.text(*text_keys) or "", start, end, confidence, word.label("speaker"))
