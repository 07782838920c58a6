"""One client of Vosk's protocol: its messages in, its replies out."""

import json
import math
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from misheard.records import Result, Word
from misheard.serve.bounds import MOST_GRAMMAR_BYTES, Refusal, too_long
from misheard.serve.service import Service
from misheard.serve.vosk_phrases import NoPhrases, Phrases, sayable
from misheard.tasks.listen.judge import Judge, ListenOptions
from misheard.tasks.listen.stream import Stream, Update
from misheard.tasks.listen.stream_readers import Commands, Dictation, Reader, later, later_words
from misheard.text.tokens import plain_word

Reply = dict[str, Any]
_UNKNOWN = "[unk]"
_SAMPLE_BYTES = 2


class Config(BaseModel):
    """Vosk's `model` is a path on the server, so it is ignored like any unknown key."""

    sample_rate: Annotated[float, Field(ge=1000, le=1_000_000)] = 8000
    phrase_list: list[str] | None = None
    words: bool = True
    partial_words: bool = False
    max_alternatives: int = 0


class Session:
    """Its methods block, and are for the workers to run."""

    def __init__(self, service: Service) -> None:
        self.is_over = False
        self._service = service
        self._config = Config()
        self._reader: Reader | None = None
        self._stream: Stream | None = None
        self._seconds = self._stream_began = 0.0
        self._partial = Update("")
        self._unsent: list[Result] = []
        self._ignored: list[str] = []

    def reply(self, message: str | bytes) -> Reply | None:
        if isinstance(message, bytes):
            self._hear(message)
            return (self._final() if self._unsent else self._so_far()) | self._warnings()
        order = _parsed(message)
        if "config" in order:
            self._configure(order["config"])
            return None
        if not (order.get("eof") or order.get("reset")):
            raise Refusal(
                400, "a text frame must have `config`, `eof` or `reset`; send audio in binary frames"
            )
        self.is_over = bool(order.get("eof"))
        self._end_stream()
        return self._final()

    def last_words(self) -> Reply | None:
        """The result for any speech under way, when it is the server that ends the stream."""
        self._end_stream()
        return self._final() if self._unsent else None

    def _warnings(self) -> Reply:
        """Vosk logs these, but we log no client's text."""
        ignored, self._ignored = self._ignored, []
        warnings = [
            f"phrase_list: {word!r} cannot be said in {self._service.model.language}, and is ignored"
            for word in ignored
        ]
        return {"warnings": warnings} if warnings else {}

    def _configure(self, changes: object) -> None:
        if not isinstance(changes, dict):
            raise Refusal(400, '`config` must be an object, such as {"sample_rate": 16000}')
        try:
            config = Config.model_validate(self._config.model_dump() | changes)
        except ValidationError as error:
            fault = error.errors()[0]
            raise Refusal(400, f"config `{fault['loc'][0]}`: {fault['msg']}") from None
        if (config.sample_rate, config.phrase_list) != (self._config.sample_rate, self._config.phrase_list):
            self._end_stream()
        if config.phrase_list != self._config.phrase_list:
            self._reader = None
        self._config = config

    def _hear(self, pcm: bytes) -> None:
        service, rate = self._service, round(self._config.sample_rate)
        if self._stream is None:
            self._reader = self._reader or self._new_reader()
            # The server's grammar may be in a language of its own.
            model = self._reader.judge.model if isinstance(self._reader, Commands) else service.model
            self._stream, self._stream_began = Stream(self._reader, model, rate), self._seconds
        self._seconds += len(pcm) / _SAMPLE_BYTES / rate
        if self._seconds > service.bounds.duration:
            raise too_long("the stream", service.bounds.duration)
        self._note(self._stream.feed(pcm))

    def _new_reader(self) -> Reader:
        service = self._service
        phrases = [phrase.replace(_UNKNOWN, " ") for phrase in self._config.phrase_list or ()]
        if any(map(str.strip, phrases)):
            phrases, self._ignored = sayable(phrases, service.model)
            return Phrases(phrases, service.model, service.threshold) if any(phrases) else NoPhrases()
        if service.grammar:
            options = ListenOptions(threshold=service.threshold)
            return Commands(Judge.of(service.grammar, service.model, options))
        return Dictation(service.model)

    def _end_stream(self) -> None:
        if self._stream:
            self._note(self._stream.finish())
        self._stream = None

    def _note(self, updates: list[Update]) -> None:
        is_dictation = isinstance(self._reader, Dictation)
        for update in updates:
            text = (
                " ".join(filter(None, map(plain_word, update.text.split()))) if is_dictation else update.text
            )
            self._partial = Update("") if update.result else replace(update, text=text)
            if update.result:
                self._service.metrics.count_result("transcribe" if is_dictation else "listen", update.result)
                shown = _plain(update.result) if is_dictation else self._unless_rejected(update.result)
                self._unsent.append(later(shown, self._stream_began))

    def _unless_rejected(self, result: Result) -> Result:
        if result.accepted:
            return result
        if not any(_UNKNOWN in phrase for phrase in self._config.phrase_list or ()):
            return Result(text="", confidence=1 - result.confidence, accepted=False, words=())
        start, confidence = result.offset or 0.0, round(1 - result.confidence, 4)
        unknown = Word(word=_UNKNOWN, start=start, end=start + (result.duration or 0), confidence=confidence)
        return Result(text=_UNKNOWN, confidence=confidence, accepted=False, words=(unknown,))

    def _so_far(self) -> Reply:
        reply: Reply = {"partial": self._partial.text}
        if self._config.partial_words and self._partial.words:
            words = later_words(self._partial.words, self._stream_began)
            reply["partial_result"] = [_word_reply(word, 0.0) for word in words]
        return reply

    def _final(self) -> Reply:
        """A frame gets one reply, so the results of a long one are joined."""
        results, self._unsent = self._unsent, []
        spoken = [result for result in results if result.text]
        reply: Reply = {"text": " ".join(result.text for result in spoken)}
        if spoken and self._config.words:
            reply["result"] = [_word_reply(word, one.confidence) for one in spoken for word in one.words]
        if len(spoken) == 1 and (spoken[0].intent or spoken[0].slots):
            reply |= {"intent": spoken[0].intent, "slots": dict(spoken[0].slots)}
        if self._config.max_alternatives > 0:
            return {"alternatives": [reply | {"confidence": math.prod(one.confidence for one in results)}]}
        return reply


def _word_reply(word: Word, otherwise: float) -> Reply:
    """A wildcard's words have no confidence of their own."""
    confidence = otherwise if word.confidence is None else word.confidence
    return {"word": word.word, "start": word.start, "end": word.end, "conf": confidence}


def _parsed(message: str) -> dict[str, Any]:
    if len(message) > MOST_GRAMMAR_BYTES:
        raise Refusal(413, f"a text frame is over the limit of {MOST_GRAMMAR_BYTES >> 20} MB; shorten it")
    try:
        order = json.loads(message)
    except (ValueError, RecursionError):
        order = None
    if not isinstance(order, dict):
        raise Refusal(400, "a text frame must be a JSON object; send audio in binary frames")
    return order


def _plain(result: Result) -> Result:
    """As Vosk writes: in lower case, with no punctuation, and with spaces in any script."""
    words = tuple(replace(word, word=plain) for word in result.words if (plain := plain_word(word.word)))
    return replace(result, text=" ".join(word.word for word in words), words=words)
