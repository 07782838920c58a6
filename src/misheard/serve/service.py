"""What every protocol shares: the model, the workers, and the tasks on an upload."""

import asyncio
from collections.abc import Awaitable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, TypeVar

from misheard.acoustic.clip import FRAME_SECONDS, MOST_FRAMES, Clip
from misheard.audio.decode import load_audio
from misheard.demo import RECORDING
from misheard.errors import UsageError
from misheard.model import Model
from misheard.records import Result, Seconds
from misheard.serve.bounds import IDLE, Bounds, Refusal, stopping
from misheard.serve.metrics import Metrics
from misheard.serve.uploads import Upload, checked_text, checked_texts, saved_audio, saved_grammar
from misheard.serve.workers import Workers
from misheard.tasks.fix.task import fix
from misheard.tasks.language import expected_language
from misheard.tasks.listen.grammar import Grammar
from misheard.tasks.listen.task import listen
from misheard.tasks.transcribe.task import transcribe
from misheard.tasks.verify.task import verify
from misheard.text.codes import language_name
from misheard.web.server import GRACE_SECONDS

Value = TypeVar("Value")
LONGEST_COMMAND: Seconds = MOST_FRAMES * FRAME_SECONDS
_LONGEST_LANGUAGE = 40

_WARM_UP_FRAMES = 50


class Service:
    """Live audio has threads of its own, so that it never waits behind a long upload.

    `verify`, `fix`, `listen` and `transcribe` block, and are for the workers to run.
    """

    def __init__(
        self, model: Model, grammar: Grammar | None, threshold: float, bounds: Bounds, at_once: int
    ) -> None:
        self.model, self.grammar, self.threshold, self.bounds = model, grammar, threshold, bounds
        self.requests = Workers("requests", at_once, bounds.queue)
        self.streams = Workers("streams", max(at_once, 2), bounds.streams)
        self.metrics = Metrics([self.requests, self.streams])
        self._stopping = asyncio.Event()

    def warm_up(self) -> None:
        """Networks and kernels load on first use, and a model that cannot should fail before clients come."""
        recording, model = RECORDING, self.model
        heard = (
            transcribe(recording, model=model, duration=2).text
            if model.networks.phones or model.uses_head
            else ""
        )
        verify(recording, heard, model=model, duration=2)
        if model.cascade:
            model.cascade.warm_up(Clip(load_audio(recording), end=_WARM_UP_FRAMES))
        if self.grammar or heard:
            listen(self.grammar or [heard], recording, model=model, duration=2)

    def model_in(self, language: str | None) -> Model:
        """For a request's `language`. Without one, the server's own model tells it or has it fixed."""
        if not language or language.lower() == "auto":
            return self.model
        try:
            return self.model.in_language(language[:_LONGEST_LANGUAGE])
        except UsageError as error:
            raise Refusal(400, f"`language`: {error}") from None

    def verify(
        self, audio: Upload, text: str | Upload, language: str | None, threshold: float | None, **options: Any
    ) -> Result:
        transcript, model = checked_text(text), self.model_in(language)
        with saved_audio(
            audio, self.bounds.duration, lambda: expected_language(model, transcript.text)
        ) as path:
            result = verify(
                path, transcript, model=model, track=audio.track, threshold=self._chosen(threshold), **options
            )
        return self._finished("verify", result, audio)

    def fix(
        self,
        audio: Upload,
        texts: Sequence[str | Upload],
        language: str | None,
        threshold: float | None,
        **options: Any,
    ) -> Result:
        transcripts, model = checked_texts(texts), self.model_in(language)
        given = {name: value for name, value in options.items() if value is not None}
        with saved_audio(
            audio, self.bounds.duration, lambda: expected_language(model, transcripts[0].text)
        ) as path:
            result = fix(
                path, transcripts, model=model, track=audio.track, threshold=self._chosen(threshold), **given
            )
        return self._finished("fix", result, audio)

    def transcribe(self, audio: Upload, language: str | None = None) -> Result:
        model = self.model_in(language)
        with saved_audio(audio, self.bounds.duration, model.language) as path:
            result = transcribe(path, model=model, track=audio.track, threshold=self.threshold)
        return self._finished("transcribe", result, audio)

    def listen(
        self,
        audio: Upload,
        language: str | None = None,
        uploaded: Upload | None = None,
        threshold: float | None = None,
    ) -> Result:
        grammar, model, warnings = self.grammar, self.model_in(language), []
        if uploaded:
            with saved_grammar(uploaded) as (rules, path):
                grammar = Grammar(rules, model=model)
                warnings = [uploaded.in_message(warning, path) for warning in grammar.warnings]
        if grammar is None:
            raise Refusal(400, "there is no grammar; send `grammar`, or start the server with --grammar")
        if model is not self.model and model.language != grammar.model.language:
            own = language_name(grammar.model.language)
            raise Refusal(400, f"this server's grammar is in {own}; send that `language`, or a `grammar`")
        with saved_audio(audio, min(self.bounds.duration, LONGEST_COMMAND), grammar.model.language) as path:
            result = listen(grammar, path, track=audio.track, threshold=self._chosen(threshold))
        return self._finished("listen", replace(result, warnings=(*warnings, *result.warnings)), audio)

    async def next_message(self, arrival: Awaitable[Value]) -> Value:
        """What a stream sends next, unless it stays silent or the server stops first."""
        message, stop = asyncio.ensure_future(arrival), asyncio.ensure_future(self._stopping.wait())
        try:
            await asyncio.wait([message, stop], timeout=IDLE, return_when=asyncio.FIRST_COMPLETED)
            if message.done():
                return message.result()
            raise (
                stopping()
                if stop.done()
                else Refusal(408, f"nothing came for {IDLE:g} seconds; connect again")
            )
        finally:
            message.cancel()
            stop.cancel()

    async def stop(self) -> None:
        self._stopping.set()
        await asyncio.gather(self.requests.drain(GRACE_SECONDS), self.streams.drain(GRACE_SECONDS))

    def _chosen(self, threshold: float | None) -> float:
        return self.threshold if threshold is None else threshold

    def _finished(self, task: str, result: Result, audio: Upload) -> Result:
        self.metrics.count_result(task, result)
        return replace(result, id=PurePosixPath(audio.name).stem, audio_filepath=audio.name)
