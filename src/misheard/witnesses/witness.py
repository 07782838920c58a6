"""What a witness is."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from misheard.acoustic.clip import Clip
from misheard.acoustic.letters import LetterModel
from misheard.records import Posteriorgram, Seconds
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon

if TYPE_CHECKING:
    from misheard.witnesses.evidence import Evidence


class FrameNetwork(Protocol):
    """Whatever gives a clip's frames: one of our networks, or a posteriorgram that was made elsewhere."""

    @property
    def id(self) -> str: ...

    @property
    def labels(self) -> tuple[str, ...]: ...

    def posteriorgram(self, clip: Clip) -> Posteriorgram: ...


class Witness(Protocol):
    """One way to judge a text against a clip. Its network is neither loaded nor run until it is asked about one."""

    @property
    def name(self) -> str:
        """What calibrators call it, and the start of its inputs' names."""

    @property
    def kind(self) -> str:
        """`phones`, `letters`, `head`, `reader`, `decoder` or `polyglot`. Those of one kind give the same inputs."""

    @property
    def network(self) -> str:
        """The id of its weights."""

    @property
    def blur(self) -> Seconds:
        """About how far its word times are from the true ones."""

    def speller(self, lexicon: Lexicon) -> Speller:
        """Spells words in the labels of its posteriorgram."""

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        """What it hears in each frame."""

    def transcription(self, clip: Clip, draft: str) -> str | None:
        """What it hears with no text to go by, or None if it knows no words. A `draft` only makes that quicker."""

    def testify(self, evidence: "Evidence") -> None:
        """Adds its inputs to `evidence.table`."""


def decoders_of(witnesses: Sequence[Witness]) -> list[Witness]:
    """The roster lists the better one last."""
    return [witness for witness in witnesses if witness.kind in ("decoder", "polyglot")]


def on_shared_encoder(witnesses: Sequence[Witness]) -> list[Witness]:
    """Those whose frames cost next to nothing while Whisper's encoder has the clip at hand."""
    sources = ((witness, getattr(witness, "source", None)) for witness in witnesses)
    return [witness for witness, source in sources if source and not isinstance(source, LetterModel)]


def timekeeper(witnesses: Sequence[Witness]) -> Witness:
    """The one whose alignment gives the words their times."""
    return min(witnesses, key=lambda witness: witness.blur)
