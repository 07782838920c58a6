"""Serves the page until it is stopped."""

import os
import sys
import webbrowser
from threading import Thread

from starlette.types import ASGIApp

from misheard.review.app import MOST_BODY_BYTES
from misheard.web.access import Access
from misheard.web.address import Address
from misheard.web.guard import Guard
from misheard.web.server import run


def launch(app: ASGIApp, address: Address, access: Access, opens_browser: bool) -> None:
    on_ready = _open if opens_browser and _has_a_screen() else None
    run(Guard(app, access, MOST_BODY_BYTES), address, on_ready=on_ready)


def _has_a_screen() -> bool:
    """Without one, Python would start a text browser in the terminal."""
    return sys.platform in ("darwin", "win32") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )


def _open(url: str) -> None:
    # Some browsers do not return until they are closed.
    Thread(target=webbrowser.open, args=[url], daemon=True).start()
