"""Every witness by name, and which of them each quality asks.

A stored calibration names its witnesses, so a name keeps its kind and its shipped network for good.
"""

from collections.abc import Mapping

from misheard.acoustic.lulls import SturdyNetwork
from misheard.acoustic.networks import Networks
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.letters import LetterWitness
from misheard.witnesses.phones import PhoneWitness
from misheard.witnesses.witness import Witness

Panel = tuple[str, ...]
"""Names of witnesses, in the order of `KINDS`."""

KINDS = {
    "phones": "phones",
    "sturdy": "phones",
    "decoder": "decoder",
    "letters": "letters",
    "large": "decoder",
}
# For each quality, the first panel that a model can fill is asked.
_WITHOUT_STURDY = (("phones", "decoder", "letters"), ("phones", "letters"), ("phones",), ("letters",))
QUALITIES: dict[str, tuple[Panel, ...]] = {
    "fast": (("sturdy", "decoder"), ("phones", "decoder"), ("phones",), ("letters",)),
    "balanced": (("sturdy", "decoder", "letters"), *_WITHOUT_STURDY),
    "best": (("sturdy", "decoder", "letters", "large"), *_WITHOUT_STURDY),
}
_DECODER_LANGUAGES = ("en",)  # Whisper base is too weak in the others


def witnesses_of(networks: Networks) -> dict[str, Witness]:
    plain, sturdy = networks.phones, networks.sturdy_phones
    found: list[Witness | None] = [
        PhoneWitness("phones", plain) if plain else None,
        PhoneWitness("sturdy", SturdyNetwork(sturdy, plain)) if sturdy and plain else None,
        DecoderWitness("decoder", networks.decoder),
        LetterWitness("letters", networks.letters) if networks.letters else None,
        DecoderWitness("large", networks.second_decoder),
    ]
    return {witness.name: witness for witness in found if witness}


def panels_for(quality: str, networks: Networks, at_hand: Mapping[str, Witness]) -> list[Panel]:
    """Those that these networks can fill, the best first. A Whisper that the user names joins at any quality."""
    able = {name for name in at_hand if KINDS[name] != "decoder" or networks.language in _DECODER_LANGUAGES}
    panels = [panel for panel in QUALITIES[quality] if able.issuperset(panel)]
    joins = networks.has_own_whisper and knows_talk(panels[0]) and "large" not in panels[0]
    return [(*panels[0], "large"), *panels] if joins else panels


def knows_talk(panel: Panel) -> bool:
    """Whether its calibrators were fitted on conversation, with fillers and turns read as such.

    The other panels read a text as prose. They must go on doing so, for the calibrations that users have stored.
    """
    return "sturdy" in panel
