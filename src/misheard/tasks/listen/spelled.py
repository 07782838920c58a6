"""Commands in a language that has no phones. The letter head proposes sentences, and the witnesses weigh them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np

from misheard.acoustic.clip import FRAME_SECONDS, Clip
from misheard.calibration.calibrator import Chances
from misheard.calibration.scorer import logit
from misheard.grammar.recognise import Recognition
from misheard.grammar.word_net import Entry, Meaning, meaning
from misheard.model import Model
from misheard.records import Posteriorgram, Result, Seconds, Word
from misheard.search.units import without_spacing
from misheard.tasks.verify.pieces import Clock
from misheard.tasks.verify.verdicts import judge_words
from misheard.text.tokens import Token
from misheard.witnesses.evidence import Evidence, gather
from misheard.witnesses.witness import timekeeper

_HOLD = 0.85  # the share of a letter that is left after each blank frame
_MOST_SENTENCES = 3
_REACH = 4.0  # how far behind the best a sentence may be in the search, and still be weighed


def held(letters: Posteriorgram) -> Posteriorgram:
    """The head gives each letter in one frame. Here it lasts until the next, as a phone does, or fades to silence."""
    shares = np.exp(without_spacing(letters).log_probs)
    for frame in range(1, len(shares)):
        kept = _HOLD * shares[frame, 0] * shares[frame - 1, 1:]
        shares[frame, 1:] += kept
        shares[frame, 0] -= kept.sum()
    return replace(letters, log_probs=np.log(np.maximum(shares, 1e-12)), ctc=False)


@dataclass(frozen=True)
class Weighed:
    """`words` has one for each of the sentence's entries. A wildcard's has no confidence."""

    meaning: Meaning
    confidence: float
    words: list[Word]

    def result(self, threshold: float, **fields: Any) -> Result:
        confidence, meant, of_slots = round(self.confidence, 4), self.meaning, {}
        for name in meant.slots:
            own = [self.words[place].confidence for place in meant.places.get(name, ())]
            if None not in own:
                # If the command is right, so is each of its slots.
                of_slots[name] = round(max(prod(filter(None, own)) if own else 0, confidence), 4)
        return Result(
            text=meant.text,
            confidence=confidence,
            accepted=confidence >= threshold,
            words=tuple(replace(word, word=part) for word in self.words for part in word.word.split()),
            slots=meant.slots,
            intent=meant.intent,
            slot_confidences=of_slots or None,
            **fields,
        )


def weighed(
    recognition: Recognition, clip: Clip, model: Model, threshold: float, start: Seconds, end: Seconds
) -> Weighed:
    """The likeliest of the search's best sentences. Those that mean something else take from its probability."""
    best = recognition.sentences[0].score
    near = {
        one.meaning.text: one
        for one in recognition.sentences[::-1]
        if one.entries and one.score > best - _REACH
    }
    sentences = sorted(near.values(), key=lambda sentence: -sentence.score)[:_MOST_SENTENCES]
    clock = Clock(start, FRAME_SECONDS, end)
    found = [_weighed(sentence.entries, clip, model, threshold, clock) for sentence in sentences]
    chosen = max(found, key=lambda one: one.confidence)
    rivals = [one.confidence for one in found if not one.meaning.agrees_with(chosen.meaning)]
    odds = np.exp(logit([chosen.confidence, *rivals]))
    return replace(chosen, confidence=float(odds[0] / (1 + odds.sum())))


def _weighed(entries: Sequence[Entry], clip: Clip, model: Model, threshold: float, clock: Clock) -> Weighed:
    known = [Token(entry.text, entry.readings) for entry in entries if entry.readings]
    evidence = gather(model.witnesses, clip, known, model.lexicon)
    # A wildcard stands for what was heard in its gap, which the decoder needs in order to read on.
    tokens: list[Token] = []
    speller = timekeeper(model.witnesses).speller(model.lexicon)
    places, filled = [], []
    for number, entry in enumerate(entries):
        gap = sum(bool(one.readings) for one in entries[:number])
        text = entry.text if entry.readings else _heard_in(evidence, gap)
        own = (
            [known[gap]]
            if entry.readings
            else [one for one in model.lexicon.tokens(text) if speller.can_say(one)]
        )
        places.append(range(len(tokens), len(tokens) + len(own)))
        tokens += own
        filled.append(replace(entry, text=text))
    if len(tokens) > len(known):
        evidence = gather(model.witnesses, clip, tokens, model.lexicon)
    calibrator = model.calibrator()
    chances = calibrator.chances(evidence)
    judged = judge_words(evidence, chances, calibrator.rules, threshold, clock)
    words = [
        replace(judged[place[0]], unclear=False)
        if entry.readings
        else _wildcard(entry, judged[place.start : place.stop])
        for entry, place in zip(filled, places, strict=True)
    ]
    open_places = [place for entry, place in zip(entries, places, strict=True) if not entry.readings]
    return Weighed(meaning(filled), calibrator.whole_text(*_judged_parts(chances, open_places)), words)


def _heard_in(evidence: Evidence, gap: int) -> str:
    for comparison in list(evidence.comparisons.values())[::-1]:
        return comparison.written(comparison.inserted[gap])
    return "".join(evidence.units_heard(evidence.search.alignment.room(gap, gap, evidence.clip.frames)))


def _wildcard(entry: Entry, words: Sequence[Word]) -> Word:
    timed = [word for word in words if word.start is not None]
    start, end = (timed[0].start, timed[-1].end) if timed else (None, None)
    return Word(word=entry.text, start=start, end=end, confidence=None)


def _judged_parts(chances: Chances, wildcards: Sequence[range]) -> tuple[np.ndarray, np.ndarray]:
    """Whatever a wildcard covers is right."""
    words, gaps = chances.words.copy(), chances.gaps.copy()
    for place in wildcards:
        words[place.start : place.stop], gaps[place.start : place.stop + 1] = 1, 0
    return words, gaps
