"""What the routes that take audio share: the form's common fields, the queue, and the shape of errors."""

import asyncio
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Request, Response, UploadFile
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from misheard.serve.bounds import Refusal, as_refusal
from misheard.serve.service import Service
from misheard.serve.uploads import Upload
from misheard.web.guard import refusal

Made = TypeVar("Made")
MULTIPART = "multipart/form-data"
_HUNG_UP = 499  # nginx's status for it; only the metrics see it


def optional(description: str, **bounds: Any) -> Any:
    """With an empty example, since the docs page would otherwise fill the field in and send that."""
    return Field(description=description, examples=[""], **bounds)


class AudioForm(BaseModel):
    file: Annotated[UploadFile, Field(description="Audio or video, in any usual format.")]
    language: Annotated[
        str | None, optional("A code or name. By default, the server's, or else it is detected.")
    ] = None
    model: Annotated[str | None, optional("Ignored: a server has one model.")] = None
    track: Annotated[int | None, optional("A film's sound track. By default, the language's.", ge=1)] = None

    @property
    def audio(self) -> Upload:
        return replace(Upload.of(self.file, "file"), track=self.track)


class Cause(BaseModel):
    message: str
    type: str


class Error(BaseModel):
    error: Cause


def audio_router(service: Service) -> APIRouter:
    """Its routes take their place in the queue before the upload is read, which bounds the uploads on disk too."""

    class QueuedRoute(APIRoute):
        def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
            handle = super().get_route_handler()

            async def queued(request: Request) -> Response:
                try:
                    with service.requests.place():
                        return await handle(request)
                except Exception as error:
                    return error_response(request, error)

            return queued

    explained = "400 for bad input, 401, 403, 408, 413 for too much, and 429 for a full queue."
    return APIRouter(route_class=QueuedRoute, responses={"4XX": {"model": Error, "description": explained}})


async def worked_out(service: Service, request: Request, work: Callable[[], Made]) -> Made:
    """`work` on a worker's thread, for as long as the client waits for it."""
    job, hang_up = asyncio.ensure_future(service.requests.run(work)), asyncio.ensure_future(_hang_up(request))
    try:
        await asyncio.wait([job, hang_up], return_when=asyncio.FIRST_COMPLETED)
        if job.done():
            return job.result()
        raise Refusal(_HUNG_UP, "the client hung up")
    finally:
        job.cancel()
        hang_up.cancel()


async def _hang_up(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


def error_response(_: object, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        return refusal(400, "; ".join(dict.fromkeys(map(_field_fault, error.errors()[:5]))))
    if isinstance(error, HTTPException):
        status = 413 if "exceeded maximum size" in error.detail else error.status_code
        return refusal(status, f"{error.detail.rstrip('.')}; see /docs", error.headers)
    refused = as_refusal(error)
    return refusal(
        refused.status, str(refused), {"retry-after": "1"} if refused.status in (429, 503) else None
    )


def _field_fault(fault: Mapping[str, Any]) -> str:
    name = str(fault["loc"][1])[:40] if len(fault["loc"]) > 1 else "the body"
    if fault["type"] == "missing":
        return f"`{name}` is missing from the multipart form"
    if fault["type"] == "extra_forbidden":
        return f"`{name}` is not a field of this route"
    if name == "file":
        return "`file` must be the recording itself, not its path or URL (with curl, -F file=@a.wav)"
    return f"`{name}`: {fault['msg'][0].lower()}{fault['msg'][1:]}"
