"""OpenAI's transcription route, with a confidence on each word."""

import json
import math
import zlib
from statistics import fmean
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from pydantic import Field

from misheard.formats.results.marks import without_unclear
from misheard.formats.transcripts.passages import Passage, TimedWord, grouped
from misheard.formats.transcripts.subtitles import subrip_lines, webvtt_lines
from misheard.grammar.word_net import spaced
from misheard.records import Result
from misheard.serve.bounds import Refusal
from misheard.serve.http import MULTIPART, AudioForm, audio_router, worked_out
from misheard.serve.service import Service
from misheard.text.codes import language_name

_NO_MARKS = 0.0  # as a threshold: clients show these subtitles as they are


class TranscriptionForm(AudioForm):
    """Other fields, such as `prompt` and `temperature`, are ignored."""

    response_format: Literal["json", "verbose_json", "text", "srt", "vtt"] = "json"
    stream: Annotated[bool, Field(description="Server-sent events, all sent once the text is ready.")] = False
    include: Annotated[list[str], Field(alias="include[]", description="`logprobs`, one for each word.")] = []  # noqa: RUF012


def openai_routes(service: Service) -> APIRouter:
    router = audio_router(service)

    @router.post("/v1/audio/transcriptions")
    async def transcribe(
        request: Request, form: Annotated[TranscriptionForm, Form(media_type=MULTIPART)]
    ) -> Response:
        """As OpenAI's route. Both JSON formats also have `confidence`, and `words` with a `confidence` each."""
        if form.stream and form.response_format not in ("json", "text"):
            raise Refusal(400, f"`stream` cannot give {form.response_format}; use the response_format json")
        return await worked_out(
            service,
            request,
            lambda: _response(service.transcribe(form.audio, form.language), form),
        )

    return router


def _response(result: Result, form: TranscriptionForm) -> Response:
    logprobs = {"logprobs": _logprobs(result)} if "logprobs" in form.include else {}
    words = [
        {
            "word": word.word,
            "start": word.start,
            "end": word.end,
            "confidence": word.confidence,
            "heard": word.heard,
        }
        | ({"unclear": True} if word.unclear else {})
        for word in result.words
    ]
    body = {"text": result.text, "confidence": result.confidence, "words": words, "warnings": result.warnings}
    body |= logprobs
    if form.stream:
        events = (
            {"type": "transcript.text.delta", "delta": result.text} | logprobs,
            {"type": "transcript.text.done"} | body,
        )
        return Response(
            "".join(f"data: {json.dumps(one)}\n\n" for one in events), media_type="text/event-stream"
        )
    if form.response_format == "text":
        return PlainTextResponse(result.text + "\n")
    if form.response_format in ("srt", "vtt"):
        lines = subrip_lines if form.response_format == "srt" else webvtt_lines
        return PlainTextResponse("".join(lines([without_unclear(result)], _NO_MARKS)))
    body["usage"] = {"type": "duration", "seconds": math.ceil(result.duration or 0)}
    if form.response_format == "verbose_json":
        passages = grouped(
            TimedWord(word.word, word.start, word.end, word.confidence) for word in result.words
        )
        body |= {
            "task": "transcribe",
            "language": language_name(result.language or "en").lower(),
            "duration": result.duration,
            "segments": [_segment(number, passage) for number, passage in enumerate(passages)],
        }
    return JSONResponse(body)


def _logprobs(result: Result) -> list[dict[str, Any]]:
    """A word, with the space before it, stands for a token."""
    found, at = [], 0
    for word in result.words:
        token = result.text[at : result.text.index(word.word, at) + len(word.word)]
        found.append({"token": token, "logprob": _log(word.confidence), "bytes": list(token.encode())})
        at += len(token)
    return found


def _segment(number: int, passage: Passage) -> dict[str, Any]:
    text = spaced(word.text for word in passage.words)
    return {
        "id": number,
        "seek": 0,
        "start": passage.start,
        "end": passage.end,
        # Clients join segments with nothing between them.
        "text": f" {text}",
        "tokens": [],
        "temperature": 0.0,
        "avg_logprob": fmean(_log(word.confidence) for word in passage.words),
        "compression_ratio": len(text.encode()) / len(zlib.compress(text.encode())),
        "no_speech_prob": 0.0,
    }


def _log(confidence: float | None) -> float:
    return math.log(max(confidence or 0.0, 1e-9))
