"""Every witness by name, and which of them each quality asks.

A stored calibration names its witnesses, so a name keeps its kind and its shipped network for good.
"""

from collections.abc import Mapping

from misheard.acoustic.lulls import SturdyNetwork
from misheard.acoustic.networks import Networks
from misheard.text.codes import WHISPER_LANGUAGES
from misheard.text.dictionary import base_language
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.head import HeadWitness
from misheard.witnesses.letters import LetterWitness
from misheard.witnesses.phones import PhoneWitness
from misheard.witnesses.polyglot import PolyglotWitness
from misheard.witnesses.reader import ReaderWitness
from misheard.witnesses.witness import Witness

Panel = tuple[str, ...]
"""Names of witnesses, in the order of `KINDS`."""

KINDS = {
    "phones": "phones",
    "sturdy": "phones",
    "decoder": "decoder",
    "letters": "letters",
    "large": "decoder",
    "head": "head",
    "polyglot": "polyglot",
    "polyglot_large": "polyglot",
    "reader": "reader",
    "english_head": "letters",
}
# For each quality, the first panel that a model can fill is asked.
_WITHOUT_STURDY = (("phones", "decoder", "letters"), ("phones", "letters"), ("phones",), ("letters",))
QUALITIES: dict[str, tuple[Panel, ...]] = {
    "fast": (("sturdy", "decoder"), ("phones", "decoder"), ("phones",), ("letters",)),
    "balanced": (("sturdy", "decoder", "letters"), *_WITHOUT_STURDY),
    "best": (("sturdy", "decoder", "letters", "large"), *_WITHOUT_STURDY),
}
# In English, `verify` asks these in turn, and stops as soon as it is sure of a piece or the quality goes no further.
STAGES: tuple[Panel, ...] = (
    ("sturdy", "reader", "english_head"),
    ("sturdy", "decoder", "english_head"),
    ("sturdy", "decoder", "letters"),
    ("sturdy", "decoder", "letters", "large"),
)
# For every language but English, unless the user brings a network for it.
_WITH_BASE = (("head", "polyglot"), ("head",))
ANY_LANGUAGE: dict[str, tuple[Panel, ...]] = {
    "fast": _WITH_BASE,
    "balanced": _WITH_BASE,
    "best": (("head", "polyglot", "polyglot_large"), *_WITH_BASE),
}


def witnesses_of(networks: Networks) -> dict[str, Witness]:
    plain, sturdy = networks.phones, networks.sturdy_phones
    found: list[Witness | None] = [
        PhoneWitness("phones", plain) if plain else None,
        PhoneWitness("sturdy", SturdyNetwork(sturdy, plain)) if sturdy and plain else None,
        DecoderWitness("decoder", networks.decoder),
        LetterWitness("letters", networks.letters) if networks.letters else None,
        DecoderWitness("large", networks.second_decoder),
        HeadWitness("head", networks.head),
    ]
    if (language := base_language(networks.language)) in WHISPER_LANGUAGES:
        found.append(PolyglotWitness("polyglot", networks.decoder, language, networks.decoder))
        found.append(PolyglotWitness("polyglot_large", networks.second_decoder, language, networks.decoder))
    if networks.english_head:
        found.append(ReaderWitness("reader", networks.decoder))
        found.append(LetterWitness("english_head", networks.english_head))
    return {witness.name: witness for witness in found if witness}


def panels_for(quality: str, networks: Networks, at_hand: Mapping[str, Witness]) -> list[Panel]:
    """Those that these networks can fill, the best first. A Whisper that the user names joins at any quality."""
    able = {name for name in at_hand if KINDS[name] != "decoder" or networks.language == "en"}
    uses_head = networks.language != "en" and not networks.is_bound
    listed = (*(ANY_LANGUAGE[quality] if uses_head else ()), *QUALITIES[quality])
    panels = [panel for panel in listed if able.issuperset(panel)]
    larger = "polyglot_large" if "polyglot" in panels[0] else "large" if "sturdy" in panels[0] else None
    joins = networks.has_own_whisper and larger and larger not in panels[0]
    return [(*panels[0], larger), *panels] if larger and joins else panels


def knows_talk(panel: Panel) -> bool:
    """Whether it reads fillers and turns as such.

    The other panels read a text as prose. They must go on doing so, for the calibrations that users have stored.
    """
    return "sturdy" in panel or "head" in panel
