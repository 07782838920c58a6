"""`misheard demo`."""

from misheard.cli import options
from misheard.demo import RECORDING, TEXT


def command(quality: options.QualityOption = "balanced") -> None:
    """Check a bundled recording against a text with one word wrong and one left out."""
    from misheard.cli.terminal import show_verified
    from misheard.model import Model
    from misheard.tasks.verify.task import verify

    show_verified(verify(RECORDING, TEXT, model=Model(quality=quality)), threshold=0.5)
