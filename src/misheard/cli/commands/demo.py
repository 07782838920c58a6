"""`misheard demo`."""

from misheard.cli import options
from misheard.demo import RECORDING, TEXT


def command(quality: options.QualityOption = "balanced") -> None:
    """Check a bundled recording whose text has two errors."""
    from misheard.acoustic.clip import Clip
    from misheard.acoustic.hub import WAV2VEC2_BASE, WHISPER_BASE
    from misheard.acoustic.store import convert_ahead
    from misheard.audio.decode import load_audio
    from misheard.cli.terminal import show_verified
    from misheard.model import Model
    from misheard.tasks.verify.task import verify

    model = Model(quality=quality)
    # A store that is filled this way serves every command with no network, not just this clip.
    for name in (WHISPER_BASE,) if quality == "fast" else (WHISPER_BASE, WAV2VEC2_BASE):
        convert_ahead(name)
    if quality == "best" and model.cascade:
        model.cascade.warm_up(Clip(load_audio(RECORDING)))
    show_verified(verify(RECORDING, TEXT, model=model), threshold=0.5)
