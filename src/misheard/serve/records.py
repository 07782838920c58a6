"""The routes that return our record."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response, UploadFile
from pydantic import ConfigDict, Field, WithJsonSchema

from misheard.formats.results.jsonl import result_line
from misheard.records import RESULT_FORMAT, Result
from misheard.serve.bounds import Refusal
from misheard.serve.http import MULTIPART, AudioForm, audio_router, optional, worked_out
from misheard.serve.service import Service
from misheard.serve.uploads import Upload

TextOrFile = Annotated[str | UploadFile, WithJsonSchema({"type": "string"})]
Threshold = Annotated[float | None, optional("`accepted` needs this confidence.", ge=0, le=1)]
Style = Annotated[
    Literal["verbatim", "clean", "edited"] | None,
    optional("What the text may leave out. By default, `clean`."),
]


@dataclass(frozen=True, kw_only=True)
class Record(Result):
    """The verdict on one utterance. `confidence` is the probability that its whole text is right."""

    format: int = RESULT_FORMAT


class VerificationForm(AudioForm):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"required": ["file", "text"]})

    text: Annotated[
        TextOrFile, Field(description="The text itself, or a file: subtitles, a TextGrid and so on.")
    ] = ""
    level: Literal["word", "phone"] = "word"
    phones: Annotated[str | None, optional("The text's phones, with | between words.")] = None
    threshold: Threshold = None
    error_rate: Annotated[
        float | None, optional("The share of words that you expect to be wrong.", gt=0, lt=1)
    ] = None
    style: Style = None


class CorrectionForm(AudioForm):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"required": ["file", "text"]})

    text: Annotated[
        list[TextOrFile],
        Field(default_factory=list, description="The text itself, or a file. Repeat it to merge several."),
    ]
    min_confidence: Annotated[
        float | None, optional("Make only the changes that are this likely to be right.", ge=0, le=1)
    ] = None
    threshold: Threshold = None
    style: Style = None
    retime: Annotated[bool, Field(description="Move the segments to where they were said.")] = False


class CommandForm(AudioForm):
    model_config = ConfigDict(extra="forbid")

    grammar: Annotated[
        TextOrFile | None,
        optional(
            "A phrase on each line, JSGF, SRGS or Home Assistant's templates, as text or a file. "
            "By default, the server's own."
        ),
    ] = None
    threshold: Threshold = None


def record_routes(service: Service) -> APIRouter:
    router = audio_router(service)
    documented: dict[int | str, dict[str, Any]] = {200: {"model": Record}}

    @router.post("/v1/audio/verifications", responses=documented)
    async def verify(
        request: Request, form: Annotated[VerificationForm, Form(media_type=MULTIPART)]
    ) -> Response:
        """Finds the words of a text that were probably not said, and what it leaves out."""
        # An empty text claims silence, but FastAPI cannot tell an empty field from a missing one.
        if "text" not in await request.form():
            raise Refusal(400, "`text` is missing from the multipart form")
        text = form.text if isinstance(form.text, str) else Upload.of(form.text, "text")
        options = form.model_dump(include={"level", "phones", "threshold", "error_rate", "style", "language"})
        line = await worked_out(
            service, request, lambda: result_line(service.verify(form.audio, text, **options))
        )
        return Response(line, media_type="application/json")

    @router.post("/v1/audio/corrections", responses=documented)
    async def fix(request: Request, form: Annotated[CorrectionForm, Form(media_type=MULTIPART)]) -> Response:
        """Corrects a text by its recording, or merges several. The record has the new `text` and its `changes`."""
        if not form.text:
            raise Refusal(400, "`text` is missing from the multipart form")
        texts = [text if isinstance(text, str) else Upload.of(text, "text") for text in form.text]
        options = form.model_dump(include={"min_confidence", "threshold", "style", "retime", "language"})
        line = await worked_out(
            service, request, lambda: result_line(service.fix(form.audio, texts, **options))
        )
        return Response(line, media_type="application/json")

    @router.post("/v1/audio/commands", responses=documented)
    async def listen(request: Request, form: Annotated[CommandForm, Form(media_type=MULTIPART)]) -> Response:
        """Recognises one command of a grammar, in at most 30 s. Act on it only if it is `accepted`."""
        grammar = None if form.grammar is None else Upload.of(form.grammar, "grammar")
        result = await worked_out(
            service, request, lambda: service.listen(form.audio, form.language, grammar, form.threshold)
        )
        return Response(result_line(result), media_type="application/json")

    return router
