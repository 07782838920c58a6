"""One piece's evidence as phones."""

from collections.abc import Sequence
from dataclasses import replace

from misheard.calibration.calibrator import VerdictRules
from misheard.calibration.file import scorer_name
from misheard.model import Model
from misheard.records import Omission, Phone, Segment, Word
from misheard.tasks.lattices.decoding import decode
from misheard.tasks.verify.pieces import Clock
from misheard.tasks.verify.verdicts import reported
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.missing_phones import openings
from misheard.witnesses.inputs.phones import PhoneEvidence, gather_phones

ANY_PHONES = "phone/any"
MISSING_PHONE = "missing-phone"
_PHONE_WITNESSES = ("phones", "decoder", "letters")  # those that the phones' scorers were fitted on


def phone_evidence(evidence: Evidence, model: Model) -> PhoneEvidence:
    return gather_phones(evidence, decode(model, evidence.search.posteriorgram, None))


def judge_phones(
    evidence: Evidence, words: Sequence[Word], model: Model, doubt: float, clock: Clock
) -> list[Word]:
    """`words` with their phones, and with the phones that were said but are not among them."""
    found, calibration = phone_evidence(evidence, model), model.calibration
    posteriorgram = evidence.search.posteriorgram
    labels = posteriorgram.labels
    panel = [witness.name for witness in evidence.witnesses if witness.name in _PHONE_WITNESSES]
    names = scorer_name("phone", panel), scorer_name("phone", ["phones"]), ANY_PHONES
    confidences = calibration.scorer_for(found.inputs, *names).probability(found.inputs)
    places, inputs = openings(posteriorgram, [[segment.label for segment in word] for word in found.segments])
    missing: list[list[Omission]] = [[] for _ in words]
    for place, whole in zip(
        places, calibration.scorer_for(inputs, MISSING_PHONE).probability(inputs), strict=True
    ):
        if 1 - whole >= VerdictRules().least_omission:
            times, heard = clock.times(place.span), labels[place.label]
            missing[place.token].append(
                Omission(
                    before=place.position, probability=reported(1 - whole), heard=heard, kind=None, **times
                )
            )
    verdicts = iter(zip(confidences, found.instead, strict=True))
    judged = []
    for word, segments, lacking in zip(words, found.segments, missing, strict=True):
        phones = []
        for segment, (confidence, instead) in zip(segments, verdicts, strict=False):
            absent = word.start is None or (instead < 0 and confidence < 0.5)
            own = replace(segment, end=segment.start) if absent else segment
            rival = labels[instead] if confidence < doubt and instead >= 0 and not absent else None
            phones.append(replace(as_phone(own, labels, reported(confidence), clock), heard=rival))
        judged.append(replace(word, phones=tuple(phones), missing_phones=tuple(lacking)))
    return judged


def as_phone(segment: Segment, labels: Sequence[str], confidence: float, clock: Clock) -> Phone:
    said = segment.end > segment.start
    times = clock.times((segment.start, segment.end)) if said else {"start": None, "end": None}
    return Phone(phone=labels[segment.label], confidence=confidence, **times)
