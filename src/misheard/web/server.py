"""Runs an app behind the guard until it is told to stop."""

import asyncio
import logging
import signal
import socket
import sys
from collections.abc import Awaitable, Callable
from urllib.parse import urlencode

import uvicorn
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp
from uvicorn.server import HANDLED_SIGNALS

from misheard.web.address import Address
from misheard.web.guard import Guard

GRACE_SECONDS = 30
MOST_MESSAGE_BYTES = 4 << 20


def run(
    guard: Guard,
    address: Address,
    *,
    around: Callable[[ASGIApp], ASGIApp] | None = None,
    on_ready: Callable[[str], object] | None = None,
    on_stop: Callable[[], Awaitable[object]] | None = None,
) -> None:
    """Serves the app behind `guard`, and returns after Ctrl-C or SIGTERM. Call it from the main thread.

    Once requests are answered, it prints `listening: URL` on standard error, and calls `on_ready` with a URL
    that a browser can open. A token is printed only if it was made up.
    To stop, it takes no more connections, awaits `on_stop`, and gives the requests under way GRACE_SECONDS.
    A second Ctrl-C does not wait for them. `around` is middleware that also sees the guard's refusals.
    """
    guarded: ASGIApp = guard
    access = guard.access
    if access.origins:
        guarded = CORSMiddleware(guarded, sorted(access.origins), allow_methods=["*"], allow_headers=["*"])
    page = address.url() + "/"
    page_with_token = f"{page}?{urlencode({'token': access.token})}" if access.token else page

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            hint = " (in a browser, add ?token=YOUR_TOKEN)" if access.token else ""
            shown = page_with_token if access.token_is_made_up else page + hint
            print(f"listening: {shown}", file=sys.stderr, flush=True)
            if on_ready:
                on_ready(page_with_token)

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            for listening in self.servers:
                listening.close()
            if on_stop:
                await self.unless_forced(on_stop())
            await self.unless_forced(super().shutdown(sockets))
            # Whatever is left is now cancelled, which uvicorn would report with tracebacks.
            logging.getLogger("uvicorn.error").disabled = True

        async def unless_forced(self, step: Awaitable[object]) -> None:
            task = asyncio.ensure_future(step)
            while not (task.done() or self.force_exit):
                await asyncio.wait([task], timeout=0.1)

    server = Server(
        uvicorn.Config(
            around(guarded) if around else guarded,
            log_level="error",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=GRACE_SECONDS,
            ws_max_size=MOST_MESSAGE_BYTES,
            # The pong of a client that sends faster than we hear would come too late.
            ws_ping_timeout=None,
            ws_per_message_deflate=False,
        )
    )
    # uvicorn raises the signal again once it has stopped, which would turn a clean stop into a failure.
    # On Windows, its signals include Ctrl-Break.
    before = {number: signal.signal(number, server.handle_exit) for number in HANDLED_SIGNALS}
    try:
        server.run([address.socket])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
