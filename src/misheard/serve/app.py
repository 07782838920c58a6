"""Puts the protocols together and runs them."""

import asyncio
import logging
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI, Response, WebSocket
from fastapi.responses import RedirectResponse
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.exceptions import HTTPException

from misheard.serve.http import error_response
from misheard.serve.openai import openai_routes
from misheard.serve.records import record_routes
from misheard.serve.service import Service
from misheard.serve.vosk import serve_vosk
from misheard.serve.wyoming import serve_wyoming
from misheard.web.access import Access
from misheard.web.address import Address
from misheard.web.guard import Guard
from misheard.web.server import run


def serve(service: Service, address: Address, access: Access, wyoming: Address | None) -> None:
    """Until Ctrl-C or SIGTERM."""
    # It logs each malformed upload, which the client has already been told of.
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)
    app = _app(service, access, wyoming)
    run(
        Guard(app, access, service.bounds.upload_bytes, open_paths=["/health"]),
        address,
        around=partial(service.metrics.counting, routes=set(app.openapi()["paths"])),
        on_stop=service.stop,
    )


def _app(service: Service, access: Access, wyoming: Address | None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if wyoming is None:
            yield
            return
        server = await asyncio.start_server(partial(serve_wyoming, service), sock=wyoming.socket)
        print(f"wyoming: {wyoming.url('tcp')}", file=sys.stderr, flush=True)
        yield
        server.close()

    app = FastAPIOffline(
        title="misheard",
        summary="Tells you which words of a transcript you can trust.",
        description="A websocket on this port speaks Vosk's protocol.",
        version=version("misheard"),
        redoc_url=None,
        # Swagger UI would otherwise send the page's address to its makers' validator.
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=lifespan,
        exception_handlers={HTTPException: error_response},
    )
    # The guard checks the token. This only puts it into the OpenAPI description.
    described = [Depends(HTTPBearer(auto_error=False))] if access.token else []
    app.include_router(record_routes(service), dependencies=described)
    app.include_router(openai_routes(service), dependencies=described)

    @app.get("/v1/models", dependencies=described)
    async def models() -> dict[str, Any]:
        """As OpenAI's route, for clients that ask before they transcribe."""
        return {
            "object": "list",
            "data": [{"id": "misheard", "object": "model", "created": 0, "owned_by": "misheard"}],
        }

    @app.get("/health")
    async def health() -> dict[str, str]:
        """Answers once the model is loaded, however busy the server is. It needs no token."""
        return {"status": "ok"}

    @app.get("/metrics", response_class=Response, dependencies=described)
    async def metrics() -> Response:
        """In Prometheus's text format."""
        return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_LATEST)

    @app.get("/", include_in_schema=False)
    async def home() -> Response:
        return RedirectResponse("docs")

    # Vosk's own server answers at any path.
    @app.websocket("/{path:path}")
    async def vosk(websocket: WebSocket) -> None:
        await serve_vosk(service, websocket)

    return app
