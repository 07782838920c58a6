"""The ASGI guard: Host, Origin, token and the size of a body."""

import asyncio
from collections.abc import Collection, Mapping
from contextlib import suppress
from urllib.parse import quote, urlencode

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from misheard.web.access import Access

# Other sites may not frame our pages, embed our audio, or learn our addresses.
_HEADERS = {
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
}
_STALL_SECONDS = 30
_ERROR_TYPES = {401: "authentication_error", 403: "permission_error", 429: "rate_limit_error"}


def refusal(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    """Every error's shape: {"error": {"message", "type"}}, which OpenAI's clients also read."""
    kind = _ERROR_TYPES.get(status, "invalid_request_error" if status < 500 else "server_error")
    message = message.encode(errors="replace").decode()
    return JSONResponse({"error": {"message": message, "type": kind}}, status, headers)


class Guard:
    """Lets through the HTTP requests and websockets that `access` allows.

    The token comes as `Authorization: Bearer`, or as `?token=`. A browser that opens a page with `?token=` gets
    a cookie and the same page without it, so pages need no code for the token. `open_paths` need none.
    A body over `most_body_bytes` gets 413, and one that stalls gets 408; the app then sees
    a client that hung up.
    """

    def __init__(
        self, app: ASGIApp, access: Access, most_body_bytes: int, open_paths: Collection[str] = ()
    ) -> None:
        self._app = app
        self.access = access
        self._most_body_bytes = most_body_bytes
        self._open_paths = open_paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif (answer := self._own_answer(HTTPConnection(scope))) is not None:
            await answer(scope, receive, send)
        elif scope["type"] == "websocket":
            await self._app(scope, receive, send)
        else:
            await self._run_bounded(scope, receive, send)

    def _own_answer(self, request: HTTPConnection) -> Response | None:
        host = request.headers.get("host", "")
        if not self.access.allows_host(host):
            return refusal(403, "the Host header does not name this machine; use localhost, or set a token")
        if not self.access.allows_origin(request.headers.get("origin"), host):
            return refusal(403, "pages of other sites may not call this server")
        if self.access.token is not None and request.scope["path"] not in self._open_paths:
            if not self._presents_token(request):
                return refusal(
                    401,
                    "the token is missing or wrong; send `Authorization: Bearer TOKEN`, or add ?token=TOKEN",
                    {"www-authenticate": "Bearer"},
                )
            opens_page = request.scope.get("method") == "GET" and "text/html" in request.headers.get(
                "accept", ""
            )
            if opens_page and self.access.is_token(request.query_params.get("token")):
                return self._swap_token_for_cookie(request)
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > self._most_body_bytes:
            return self._too_large()
        return None

    def _presents_token(self, request: HTTPConnection) -> bool:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        given = (
            bearer.strip() if scheme.lower() == "bearer" else None,
            request.query_params.get("token"),
            request.cookies.get(_cookie_name(request)),
        )
        return any(map(self.access.is_token, given))

    def _swap_token_for_cookie(self, request: HTTPConnection) -> Response:
        query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
        path = "/" + quote(request.scope["path"].lstrip("/"))
        answer = RedirectResponse(f"{path}?{query}" if query else path, 303, _HEADERS)
        answer.set_cookie(_cookie_name(request), request.query_params["token"], httponly=True, samesite="lax")
        return answer

    def _too_large(self) -> Response:
        return refusal(
            413, f"the request is over the limit of {self._most_body_bytes / 2**20:g} MB; send less"
        )

    async def _run_bounded(self, scope: Scope, receive: Receive, send: Send) -> None:
        size, is_whole, is_answered, is_refused = 0, False, False, False

        async def bounded_receive() -> Message:
            nonlocal size, is_whole, is_refused
            if is_refused:
                return {"type": "http.disconnect"}
            try:
                async with asyncio.timeout(None if is_whole else _STALL_SECONDS):
                    message = await receive()
            except TimeoutError:
                answer = refusal(408, "the upload stalled; send it again", {"connection": "close"})
            else:
                size += len(message.get("body", b""))
                is_whole = not message.get("more_body")
                if size <= self._most_body_bytes:
                    return message
                answer = self._too_large()
            is_refused = True
            if not is_answered:
                await answer(scope, receive, send)
            return {"type": "http.disconnect"}

        async def guarded_send(message: Message) -> None:
            nonlocal is_answered
            if is_refused:
                return
            if message["type"] == "http.response.start":
                is_answered = True
                message.setdefault("headers", [])
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        with suppress(ClientDisconnect):
            await self._app(scope, bounded_receive, guarded_send)


def _cookie_name(request: HTTPConnection) -> str:
    # Browsers share cookies between the ports of a host, and each server has its own token.
    return f"misheard-token-{request.scope['server'][1]}"
