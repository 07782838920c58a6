"""From a dispute to single changes of a word, each with the probability that it is right."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from misheard.acoustic.letter_head import FOLDER
from misheard.calibration.file import Calibration, read_calibration
from misheard.calibration.scorer import logit
from misheard.tasks.fix.disputes import Dispute
from misheard.tasks.fix.inputs import letters_apart
from misheard.tasks.fix.slots import slotted
from misheard.tasks.fix.wording import Reader, Wording, joined, words_apart
from misheard.witnesses.table import Column, Inputs

FILE = FOLDER / "fix.json"
CANDIDATE, MEND = "candidate", "mend"
_OF_THE_CHOSEN = (
    *(
        "sound_fit",
        "spelling_fit",
        "forced_sum",
        "forced_worst",
        "prior_worst",
        "all_lead",
        "all_gain",
        "votes",
    ),
    *("typists", "decoder_strays", "letters_strays", "decoder_letters_apart", "words"),
    *("letters_letters_apart", "has_word_list", "is_unspaced", "clarity", "prior_gain"),
    *("typists_for", "agreed_rare", "agreed_unlisted"),
)


@dataclass(frozen=True)
class Mend:
    """`new` in place of `old`, which starts at the piece's token `first`.

    done, undone: the region's chosen wording, and the same without this mend. It is right if `done` is the nearer
    to what was said.
    """

    first: int
    old: Wording
    new: Wording
    done: Wording
    undone: Wording


@cache
def scorers() -> Calibration:
    return read_calibration(FILE)


def likely_mends(dispute: Dispute, reader: Reader) -> list[tuple[Mend, float]]:
    own = scorers().scorers
    found, inputs = mends(dispute, own[CANDIDATE].probability(dispute.inputs), reader)
    return list(zip(found, own[MEND].probability(inputs).tolist(), strict=True)) if found else []


def mends(dispute: Dispute, chances: Column, reader: Reader) -> tuple[list[Mend], Inputs]:
    """`chances` are that each candidate is the nearest to what was said. The best but the typed one is taken apart."""
    found, shares = dispute.candidates, chances / chances.sum()
    expected_errors = np.array([[words_apart(one, other) for other in found] for one in found]) @ shares
    chosen = 1 + int(np.argmin(expected_errors[1:]))
    parts = _parts(found[0], found[chosen], reader)
    news, first, made = [new for _, new in parts], dispute.first, []
    for at, (old, new) in enumerate(parts):
        if old.key != new.key:
            made.append(Mend(first, old, new, joined(news), joined([*news[:at], old, *news[at + 1 :]])))
        first += len(old.said)
    rows = [_inputs(mend, dispute, shares, reader) for mend in made]
    inputs = {name: np.array([row[name] for row in rows], float) for name in (rows[0] if rows else ())}
    shared = {name: dispute.inputs[name][chosen] for name in _OF_THE_CHOSEN}
    shared |= {"chosen": logit(chances[chosen]), "typed": logit(chances[0]), "mends": len(made)}
    return made, inputs | {name: np.full(len(made), value) for name, value in shared.items()}


def _parts(typed: Wording, chosen: Wording, reader: Reader) -> list[tuple[Wording, Wording]]:
    """Opposite each other, word by word."""
    texts = [[one.token for one in wording.said] for wording in (typed, chosen)]
    parts = []
    for old, new in slotted(texts[0], texts, reader):
        parts += [(old, new)] if old.said else [(old, reader.wording([one])) for one in new.said]
    return parts


def _sides(mend: Mend, wordings: Sequence[Wording]) -> Column:
    """For each, 1 if the mend brings the text nearer to it, and -1 if further."""
    return np.sign([words_apart(mend.undone, one) - words_apart(mend.done, one) for one in wordings])


def _inputs(mend: Mend, dispute: Dispute, shares: Column, reader: Reader) -> dict[str, float]:
    sides, voters, lexicon = _sides(mend, dispute.candidates), _sides(mend, dispute.versions), reader.lexicon
    inputs: dict[str, Any] = {
        "helps": float(logit(np.clip(shares @ (sides > 0), 1e-4, 1 - 1e-4))),
        "harms": float(logit(np.clip(shares @ (sides < 0), 1e-4, 1 - 1e-4))),
        "voters_for": np.sum(voters > 0),
        "share_for": np.mean(voters > 0),
        "share_against": np.mean(voters < 0),
        "share_changed": letters_apart(mend.old, mend.new),
    }
    for name, wording in (("old", mend.old), ("new", mend.new)):
        known = wording.words if reader.has_word_list else ()
        inputs[f"{name}_letters"] = len(wording.letters)
        inputs[f"{name}_unlisted"] = any(word not in lexicon for word in known)
        inputs[f"{name}_rarest"] = min(map(lexicon.log_frequency, known), default=0.0)
    return inputs
