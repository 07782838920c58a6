"""A model's lattice decoders, each built once."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from misheard.acoustic.clip import in_windows
from misheard.audio.decode import utterance_audio
from misheard.errors import InputError, ModelError, UsageError
from misheard.formats.lattices.arpa import read_arpa
from misheard.lattice.lattice import Lattice
from misheard.lattice.phone_decoder import PHONE_BEAM, phone_lattice
from misheard.lattice.word_decoder import WORD_BEAM, WordDecoder
from misheard.model import Model
from misheard.records import Posteriorgram, Seconds, Utterance
from misheard.search.phone_bigram import lexicon_bigram
from misheard.search.text_graph import Units
from misheard.search.units import Speller

_LONGEST_CLIP: Seconds = 900
_bigram = lru_cache(maxsize=4)(lexicon_bigram)


def make_lattice(
    model: Model, utterance: Utterance, lm: Path | None, beam: float | None, channel: int | None = None
) -> Lattice:
    """Its times are from the start of the audio file."""
    audio = utterance_audio(utterance, channel)
    if audio.duration > _LONGEST_CLIP:
        raise InputError(
            f"{utterance.audio}: is over {_LONGEST_CLIP // 60} minutes, too long for one lattice; "
            "cut it with a manifest's offset and duration"
        )
    try:
        lattice = decode(
            model, in_windows(model.networks.phones_for("a lattice").posteriorgram, audio), lm, beam
        )
    except InputError as error:
        raise InputError(f"{utterance.audio}: {error}") from None
    assert lattice.times is not None
    return replace(lattice, name=utterance.id, times=lattice.times + audio.start)


def decode(model: Model, posteriorgram: Posteriorgram, lm: Path | None, beam: float | None = None) -> Lattice:
    """A word lattice with a language model, and a phone lattice without."""
    if posteriorgram.ctc:
        raise UsageError(
            "lattices need a phone for every frame, which a CTC model does not give; use another --measure"
        )
    if lm:
        return word_decoder(model, posteriorgram.labels, lm).lattice(posteriorgram, beam or WORD_BEAM)
    bigram = _bigram(model.lexicon, posteriorgram.labels, posteriorgram.silence)
    return phone_lattice(posteriorgram, bigram, beam or PHONE_BEAM)


@lru_cache(maxsize=2)
def word_decoder(model: Model, labels: tuple[str, ...], lm: Path) -> WordDecoder:
    speller = Speller(labels, model.lexicon)

    def ways(word: str) -> list[Units]:
        try:
            return speller.ways(word)
        except InputError:
            return []

    try:
        decoder = WordDecoder(read_arpa(Path(lm)), ways)
    except InputError as error:  # it would hit every utterance alike, so it must end the run
        raise ModelError(str(error)) from None
    if not decoder.words:
        raise ModelError(f"{lm}: none of its words can be pronounced; give a --lexicon that has them")
    return decoder
