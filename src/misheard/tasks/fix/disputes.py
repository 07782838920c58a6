"""A piece's disputed regions, each with its candidates and all that speaks for and against them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.acoustic.decoder import Decoding
from misheard.tasks.fix.candidates import candidates
from misheard.tasks.fix.forcing import Forcing
from misheard.tasks.fix.frames import Frames
from misheard.tasks.fix.guesses import guesses
from misheard.tasks.fix.inputs import Voters, bounded, joint_inputs, relative, word_inputs
from misheard.tasks.fix.layout import Slot, regions, versions_of
from misheard.tasks.fix.wording import Key, Reader, Wording, joined, words_apart
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.alignment import clarity
from misheard.witnesses.polyglot import PolyglotWitness
from misheard.witnesses.table import Column, Inputs
from misheard.witnesses.witness import decoders_of, timekeeper

_FORCED = 7  # candidates; the decoder is dear, so it is asked only about the likeliest
_VOTE, _DECODER_WEIGHT = 6.0, 2.0  # against the frames' natural logs


@dataclass(frozen=True)
class Dispute:
    """`first` is the index among the piece's tokens of the first typed one, or of the next if there is none.

    candidates: the typed wording is first. `inputs` has a row for each.
    versions: what each text and witness has here.
    before, after: the lead of the rest of the piece.
    """

    first: int
    candidates: Sequence[Wording]
    inputs: Inputs
    versions: Sequence[Wording]
    before: Key
    after: Key


@dataclass(frozen=True)
class _Shortlist:
    """`fits` are by the role of the frames: `sound`, and `letters` where a second witness has frames."""

    region: range
    found: Sequence[Wording]
    fits: dict[str, Column]
    frames: int


def disputes(evidence: Evidence, slots: Sequence[Slot], reader: Reader) -> list[Dispute]:
    if not (disputed := list(regions(slots))):
        return []
    decoder = next((w for w in decoders_of(evidence.witnesses)[::-1] if isinstance(w, DecoderWitness)), None)
    forcing = Forcing(decoder.name, _decoding(decoder, evidence), slots, reader) if decoder else None
    guessed, frames = guesses(slots, forcing, reader), _frames(evidence, slots)
    offered = ((region, candidates(slots, region, guessed, reader)) for region in disputed)
    lists = [_shortlist(slots, region, found, frames) for region, found in offered if len(found) > 1]
    asked = [(one.region, one.found) for one in lists]
    forced = forcing.scores(asked) if forcing else [None] * len(lists)
    expected: Sequence[Inputs | None] = [None] * len(lists)
    if isinstance(decoder, PolyglotWitness) and forcing:
        # With nothing to hear, the decoder stands in for a list of the language's words.
        expected = forcing.deafened(decoder.first.deaf(decoder.language)).scores(asked)
    voters, clear = (
        Voters.of(slots, decoder.name if decoder else None),
        clarity(evidence.search.posteriorgram),
    )
    found = []
    for one, heard, prior in zip(lists, forced, expected, strict=True):
        own = slots[one.region.start : one.region.stop]
        inputs = voters.inputs(own, one.found) | word_inputs(one.found, reader)
        inputs |= _audio_inputs(one, heard, prior)
        inputs |= joint_inputs(inputs) | {"clarity": np.full(len(one.found), clear)}
        around = (slots[: one.region.start], slots[one.region.stop :])
        before, after = (joined(slot.lead for slot in side).key for side in around)
        found.append(Dispute(own[0].first, one.found, bounded(inputs), versions_of(own), before, after))
    return found


def _decoding(witness: DecoderWitness, evidence: Evidence) -> Decoding:
    if isinstance(witness, PolyglotWitness):
        return witness._decoding(evidence.clip)
    return witness.decoder.decoding(evidence.clip)


def _frames(evidence: Evidence, slots: Sequence[Slot]) -> dict[str, Frames]:
    first = timekeeper(evidence.witnesses)
    frames = {"sound": Frames(first, evidence, slots, None)}
    for witness in evidence.witnesses:
        if witness.kind == "letters" and witness is not first:
            frames["letters"] = Frames(witness, evidence, slots, frames["sound"])
    return frames


def _shortlist(
    slots: Sequence[Slot], region: range, found: Sequence[Wording], frames: dict[str, Frames]
) -> _Shortlist:
    measured = {role: own.fits(region, found) for role, own in frames.items()}
    versions = versions_of(slots[region.start : region.stop])
    nearness = np.array([-np.mean([words_apart(one, version) for version in versions]) for one in found])
    is_offered = np.array([any(one.letters == version.letters for version in versions) for one in found])
    merit = np.mean([fits for fits, _ in measured.values()], axis=0) + _VOTE * (2 * nearness + is_offered)
    merit[0] = np.inf
    kept = np.sort(np.argsort(-merit, kind="stable")[:_FORCED])
    fits = {role: values[kept] for role, (values, _) in measured.items()}
    return _Shortlist(region, [found[at] for at in kept], fits, measured["sound"][1])


def _audio_inputs(one: _Shortlist, heard: Inputs | None, prior: Inputs | None) -> dict[str, Column]:
    none = np.zeros(len(one.found))
    sound, letters = one.fits["sound"], one.fits.get("letters", none)
    forced, expected = (scores["sum"] if scores else none for scores in (heard, prior))
    return {
        **relative("sound", sound),
        **relative("spelling", letters),
        **relative("forced", forced),
        **relative("prior", expected),
        **relative("beyond_prior", forced - expected),
        **relative("all", sound + letters + _DECODER_WEIGHT * forced),
        "sound_fit": sound / one.frames,
        "spelling_fit": letters,
        "forced_sum": forced,
        "forced_worst": heard["worst"] if heard else none,
        "forced_last": heard["last"] if heard else none,
        "prior_worst": prior["worst"] if prior else none,
        "frames": none + one.frames,
    }
