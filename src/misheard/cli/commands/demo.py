"""`misheard demo`."""

from pathlib import Path

from misheard.cli import options

_RECORDING = Path(__file__).parents[2] / "demo" / "weather.opus"
_TEXT = "The ferry will leave the harbour until the weather clears on Tuesday morning."


def command(quality: options.QualityOption = "balanced") -> None:
    """Check a bundled recording against a text with one word wrong and one left out."""
    from misheard.cli.terminal import show_verified
    from misheard.tasks.model import Model
    from misheard.tasks.verify import verify

    show_verified(verify(_RECORDING, _TEXT, model=Model(quality=quality)), threshold=0.5)
