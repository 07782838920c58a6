"""Wyoming, Home Assistant's protocol: one transcript for each run of audio."""

import asyncio
import time
import wave
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from tempfile import SpooledTemporaryFile
from typing import Any

from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from misheard.serve.bounds import Bounds, Refusal, as_refusal, too_long
from misheard.serve.service import Service
from misheard.serve.uploads import Upload
from misheard.text.codes import WHISPER_LANGUAGES
from misheard.web.server import MOST_MESSAGE_BYTES

COMMANDS, TRANSCRIPTION = "commands", "transcription"
_CODES = {400: "bad-input", 408: "idle", 413: "too-large", 429: "busy", 500: "failed", 503: "stopping"}
_LINGER_SECONDS = 2
_IN_MEMORY_BYTES = 1 << 20


async def serve_wyoming(service: Service, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    began, conversation = time.monotonic(), _Conversation(service)
    try:
        with service.streams.place():
            while event := await service.next_message(_read_event(reader)):
                if answer := await conversation.answer(event):
                    await service.next_message(async_write_event(answer, writer))
    except (ConnectionError, asyncio.IncompleteReadError):
        pass
    except Exception as error:
        refused = as_refusal(error)
        service.metrics.count_request("wyoming", refused.status, began)
        with suppress(OSError):
            async with asyncio.timeout(_LINGER_SECONDS):
                text = str(refused).encode(errors="replace").decode()
                await async_write_event(Error(text, _CODES[refused.status]).event(), writer)
                # Closing with audio unread would reset the connection, and the client would lose the error.
                writer.write_eof()
                while await reader.read(1 << 16):
                    pass
    finally:
        conversation.forget()
        writer.close()


async def _read_event(reader: asyncio.StreamReader) -> Event | None:
    """None at the end of the stream."""
    bounded: Any = _BoundedReader(reader)
    try:
        event = await async_read_event(bounded)
    except (AttributeError, KeyError, TypeError, RecursionError):
        event = None
    if event is None and reader.at_eof():
        return None
    if event is None or not isinstance(event.data or {}, dict):
        raise Refusal(400, "that is not a Wyoming event; this port does not speak HTTP")
    return Event(event.type, event.data or {}, event.payload)


class _BoundedReader:
    """The library would read whatever length an event claims."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader
        self.readline = reader.readline

    async def readexactly(self, size: int) -> bytes:
        if size > MOST_MESSAGE_BYTES:
            raise Refusal(
                413, f"an event is over the limit of {MOST_MESSAGE_BYTES >> 20} MB; send smaller chunks"
            )
        return await self._reader.readexactly(size)


class _Conversation:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._model_name: object = None
        self._language: str | None = None
        self._audio: _Audio | None = None

    async def answer(self, event: Event) -> Event | None:
        """Events of other kinds are passed over, as the protocol asks."""
        if Describe.is_type(event.type):
            return _info(self._service).event()
        if Ping.is_type(event.type):
            return Pong(Ping.from_event(event).text).event()
        if AudioStop.is_type(event.type):
            return (await self._transcript()).event()
        if Transcribe.is_type(event.type):
            self._language = str(event.data.get("language") or "")
            self._service.model_in(self._language)
            self._model_name = event.data.get("name")
        elif AudioStart.is_type(event.type):
            self.forget()
        elif AudioChunk.is_type(event.type):
            self._audio = self._audio or _Audio(_form_of(event), self._service.bounds)
            self._audio.add(_form_of(event), event.payload or b"")
        return None

    def forget(self) -> None:
        if self._audio:
            self._audio.close()
        self._audio = None

    async def _transcript(self) -> Transcript:
        """Empty for a rejected command, which Home Assistant takes as nothing understood."""
        service, began, text = self._service, time.monotonic(), ""
        language: str | None = service.model_in(self._language).language
        is_command = self._model_name == COMMANDS or (service.grammar and self._model_name != TRANSCRIPTION)
        if self._audio and self._audio.size:
            task = service.listen if is_command else service.transcribe
            result = await service.streams.run(partial(task, self._audio.upload(), self._language))
            text = result.text if result.accepted or not is_command else ""
            language = result.language
        self.forget()
        self._model_name = self._language = None
        service.metrics.count_request("wyoming", 200, began)
        return Transcript(text, language=language)


def _form_of(chunk: Event) -> tuple[int, int, int]:
    channels, width, rate = (chunk.data.get(key) for key in ("channels", "width", "rate"))
    if (
        channels not in range(1, 33)
        or width not in range(1, 5)
        or not isinstance(rate, int | float)
        or not 1000 <= rate <= 1_000_000
    ):
        raise Refusal(400, "a chunk needs `rate` in Hz, `width` of 1 to 4 bytes, and 1 to 32 `channels`")
    return int(channels or 1), int(width or 1), int(rate)


class _Audio:
    """Chunks, gathered as a WAV file. `form` is their channels, width and rate."""

    def __init__(self, form: tuple[int, int, int], bounds: Bounds) -> None:
        self.size = 0
        self._form, self._bounds = form, bounds
        self._file = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._wav = wave.open(self._file, "wb")  # noqa: SIM115
        self._wav.setparams((*form, 0, "NONE", ""))

    def add(self, form: tuple[int, int, int], pcm: bytes) -> None:
        if form != self._form:
            raise Refusal(400, "the audio's rate, width or channels changed; send audio-start first")
        channels, width, rate = form
        self.size += len(pcm)
        if self.size > self._bounds.duration * channels * width * rate:
            raise too_long("the stream", self._bounds.duration)
        if self.size > self._bounds.upload_bytes:
            raise Refusal(
                413, f"the stream is over the limit of {self._bounds.upload_bytes / 2**20:g} MB; send less"
            )
        self._wav.writeframesraw(pcm)

    def upload(self) -> Upload:
        self._wav.close()
        return Upload("the stream", self._file)

    def close(self) -> None:
        self._wav.close()
        self._file.close()


def _info(service: Service) -> Info:
    common: dict[str, Any] = {
        "attribution": Attribution(name="misheard", url=""),
        "installed": True,
        "version": version("misheard"),
    }
    model, grammar = service.model, service.grammar
    spoken = sorted(WHISPER_LANGUAGES) if model.tells_language else [model.language]
    models = [AsrModel(name=TRANSCRIPTION, description="Any speech", languages=spoken, **common)]
    if grammar:
        sentences = "The sentences of the server's grammar"
        models.insert(
            0, AsrModel(name=COMMANDS, description=sentences, languages=[grammar.model.language], **common)
        )
    return Info(asr=[AsrProgram(name="misheard", description="misheard", models=models, **common)])
