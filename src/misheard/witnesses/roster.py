"""Every witness by name, and which of them each quality asks.

A stored calibration names its witnesses, so a name keeps its kind and its shipped network for good.
"""

from collections.abc import Mapping

from misheard.acoustic.networks import Networks
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.letters import LetterWitness
from misheard.witnesses.phones import PhoneWitness
from misheard.witnesses.witness import Witness

Panel = tuple[str, ...]
"""Names of witnesses, in the order of `KINDS`."""

KINDS = {"phones": "phones", "decoder": "decoder", "letters": "letters"}
_DECODER_LANGUAGES = ("en",)  # Whisper base is too weak in the others
QUALITIES: dict[str, Panel] = {
    "fast": ("phones", "decoder"),
    "balanced": ("phones", "decoder", "letters"),
    "best": ("phones", "decoder", "letters"),
}


def witnesses_of(networks: Networks) -> dict[str, Witness]:
    found: list[Witness | None] = [
        PhoneWitness("phones", networks.phones) if networks.phones else None,
        DecoderWitness("decoder", networks.decoder),
        LetterWitness("letters", networks.letters) if networks.letters else None,
    ]
    return {witness.name: witness for witness in found if witness}


def panel_for(quality: str, language: str, at_hand: Mapping[str, Witness]) -> Panel:
    """The quality's witnesses that can judge this language."""
    able = [name for name in at_hand if KINDS[name] != "decoder" or language in _DECODER_LANGUAGES]
    # A decoder has no times, so it is not left alone unless a calibration asks for that.
    wanted = QUALITIES[quality] if "phones" in at_hand else ("letters",)
    return tuple(name for name in wanted if name in able)
