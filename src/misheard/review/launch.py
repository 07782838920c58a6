"""Serves the page until it is stopped."""

import os
import sys
import webbrowser
from threading import Thread

from misheard.acoustic.model import AcousticModel
from misheard.formats.hints import Hints
from misheard.review.app import MOST_BODY_BYTES, make_app
from misheard.review.sound import Sound
from misheard.review.state import Review
from misheard.web.access import Access
from misheard.web.address import Address
from misheard.web.server import run


def launch(
    review: Review,
    model: AcousticModel,
    hints: Hints,
    threshold: float,
    address: Address,
    access: Access,
    opens_browser: bool,
) -> None:
    app = make_app(review, Sound(review.results, model), hints, threshold)
    on_ready = _open if opens_browser and _has_a_screen() else None
    run(app, address, access, most_body_bytes=MOST_BODY_BYTES, on_ready=on_ready)


def _has_a_screen() -> bool:
    """Without one, Python would start a text browser in the terminal."""
    return sys.platform in ("darwin", "win32") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )


def _open(url: str) -> None:
    # Some browsers do not return until they are closed.
    Thread(target=webbrowser.open, args=[url], daemon=True).start()
