"""What the plots share: their look, and their file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from misheard.errors import InputError, UsageError
from misheard.io.files import atomic_path

INK, SOFT, BLUE, RED, AMBER, VIOLET = "#1c2127", "#6b737e", "#1f6f8b", "#c8402b", "#b98410", "#6a55a3"
_SUFFIXES = (".png", ".svg", ".pdf")
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": "#b8bdc4",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "font.size": 9,
    "grid.color": "#e8eaed",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "text.parse_math": False,  # a transcript may hold two dollar signs
    "xtick.color": SOFT,
    "ytick.color": SOFT,
}


def check_plot(path: Path) -> None:
    """Call before any slow work."""
    if path.suffix.lower() not in _SUFFIXES:
        raise UsageError(
            f"{path}: cannot draw the format {path.suffix!r}; end the name in {', '.join(_SUFFIXES)}"
        )
    if not path.absolute().parent.is_dir():
        raise InputError(f"{path}: cannot be written (its folder does not exist); make the folder first")
    if find_spec("matplotlib") is None:
        raise UsageError("--plot needs the `plot` extra; run: pip install 'misheard[plot]'")


@contextmanager
def drawing(path: Path, width: float, height: float) -> Iterator[Any]:
    """A matplotlib figure of that many inches, saved when the block ends. It needs no screen."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, height), dpi=150, layout="constrained")
        yield figure
        with atomic_path(path) as scratch:
            figure.savefig(scratch, format=path.suffix.lower()[1:])
