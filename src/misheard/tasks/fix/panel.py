"""The witnesses that `fix` asks. It needs their words for all of the audio, so none is passed over to save time."""

from misheard.model import Model
from misheard.witnesses.roster import Panel

_ENGLISH: dict[str, Panel] = {
    "fast": ("sturdy", "decoder"),
    "balanced": ("sturdy", "decoder", "letters"),
    "best": ("sturdy", "decoder", "letters", "large"),
}


def with_full_panel(model: Model) -> Model:
    """Other languages, and networks or calibrations of the user's, keep the witnesses that they have."""
    panel = _ENGLISH[model.quality]
    if model.networks.has_own_whisper and "large" not in panel:
        panel = (*panel, "large")
    return model.asking(panel) if model.language == "en" and not model.uses_head else model
