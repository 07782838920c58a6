"""`misheard demo`."""

from misheard.cli import options

_TEXT = "The ferry will leave the harbour until the weather clears on Tuesday morning."


def command(quality: options.QualityOption = "balanced") -> None:
    """Check a bundled recording against a text with one word wrong and one left out."""
    from misheard.acoustic.encoder import DEMO_RECORDING
    from misheard.cli.terminal import show_verified
    from misheard.model import Model
    from misheard.tasks.verify.task import verify

    show_verified(verify(DEMO_RECORDING, _TEXT, model=Model(quality=quality)), threshold=0.5)
