"""The inputs of the scorer that chooses among a region's candidates. It serves every panel and language.

None tells what the check made of a word. The check was fitted on the same speech, so there it is right too often.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.tasks.fix.layout import Slot
from misheard.tasks.fix.wording import Reader, Wording, joined, words_apart
from misheard.witnesses.table import LIMIT, Column, Inputs

_RARE = -13.0  # a log frequency
_USUAL_ERRORS, _USUAL_WORDS = 1.0, 8.0  # what is believed of a text before it is seen


def leads(values: Column) -> Column:
    """Each value less the best of the others."""
    second, best = np.sort(values)[-2:]
    return values - np.where(values == best, second, best)


def relative(name: str, values: Column) -> dict[str, Column]:
    """Against the other candidates, and against the typed one."""
    return {f"{name}_lead": leads(values), f"{name}_gain": values - values[0]}


def letters_apart(one: Wording, other: Wording) -> float:
    return Levenshtein.normalized_distance(one.letters, other.letters)


@dataclass(frozen=True)
class Voters:
    """Who offers words in one piece, and how often each strays from the lead there.

    decoder: the name of the best decoder, if there is one.
    """

    decoder: str | None
    typed_strays: float
    others_stray: Column
    heard_stray: dict[str, float]

    @classmethod
    def of(cls, slots: Sequence[Slot], decoder: str | None) -> "Voters":
        words = sum(len(slot.lead.key) for slot in slots) + _USUAL_WORDS

        def strays(versions: Sequence[Wording]) -> float:
            apart = sum(words_apart(slot.lead, one) for slot, one in zip(slots, versions, strict=True))
            return min((apart + _USUAL_ERRORS) / words, 0.95)

        return cls(
            decoder,
            strays([slot.typed for slot in slots]),
            np.array(list(map(strays, zip(*(slot.others for slot in slots), strict=True)))),
            {name: strays([slot.heard[name] for slot in slots]) for name in slots[0].heard},
        )

    def inputs(self, slots: Sequence[Slot], found: Sequence[Wording]) -> dict[str, Column]:
        """`slots` are the region's."""
        others = list(map(joined, zip(*(slot.others for slot in slots), strict=True)))
        heard = {name: joined(slot.heard[name] for slot in slots) for name in self.heard_stray}
        voters = [found[0], *others, *heard.values()]
        weights = -np.log([self.typed_strays, *self.others_stray, *self.heard_stray.values()])
        is_own = np.array([[one.letters == voter.letters for voter in voters] for one in found])
        apart = np.array([[words_apart(one, voter) for voter in voters] for one in found]) * ~is_own
        spelled = np.array([[letters_apart(one, voter) for voter in voters] for one in found])
        typists, witnesses = slice(len(others) + 1), slice(len(others) + 1, None)
        inputs = {
            "votes": is_own @ weights / weights.sum(),
            "typists_for": is_own[:, typists].sum(axis=1),
            "typists_share": is_own[:, typists].mean(axis=1),
            "witnesses_share": is_own[:, witnesses].sum(axis=1) / max(len(heard), 1),
            "least_backed": np.array([_least_backed(one, voters) for one in found]),
            **relative("nearness", -apart @ weights / weights.sum()),
            **relative("likeness", -spelled @ weights / weights.sum()),
            **relative("typists_nearness", -apart[:, typists] @ weights[typists] / weights[typists].sum()),
        }
        for role, name in (("decoder", self.decoder), ("letters", "letters")):
            column = len(others) + 1 + list(heard).index(name) if name in heard else None
            inputs[f"{role}_words_apart"] = np.zeros(len(found)) if column is None else apart[:, column]
            inputs[f"{role}_letters_apart"] = np.zeros(len(found)) if column is None else spelled[:, column]
            inputs[f"{role}_strays"] = np.full(len(found), self.heard_stray.get(name or "", 0.0))
        constants = {
            "typists": len(others) + 1,
            "most_votes": inputs["votes"].max(),
            "witnesses_agree": len(heard) > 1 and len({one.letters for one in heard.values()}) == 1,
            "typed_was_heard": inputs["witnesses_share"][0],
        }
        return inputs | {name: np.full(len(found), value) for name, value in constants.items()}


def _least_backed(wording: Wording, voters: Sequence[Wording]) -> float:
    """The share of the voters that have its least common word."""
    return min((sum(word in one.key for one in voters) for word in wording.key), default=len(voters)) / len(
        voters
    )


def word_inputs(found: Sequence[Wording], reader: Reader) -> dict[str, Column]:
    lexicon, typed = reader.lexicon, found[0]

    def sound(wording: Wording) -> Sequence[str]:
        if not reader.has_word_list:
            return "".join(next(iter(lexicon.rules.in_letters(word)), "") for word in wording.words)
        return [phone for word in wording.words for phone in next(iter(lexicon.pronounce(word)), ())]

    def fillers(wording: Wording) -> int:
        roles = (lexicon.rules.role_in_talk(token.text, reading) for token, reading in wording.said)
        return sum(role in ("filler", "cut_off") for role in roles)

    known = [one.words if reader.has_word_list else () for one in found]
    frequencies = [list(map(lexicon.log_frequency, words)) for words in known]
    sounds = list(map(sound, found))
    each: dict[str, Sequence[float]] = {
        "words": [len(one.key) for one in found],
        "letters": [len(one.letters) for one in found],
        "unlisted": [sum(word not in lexicon for word in words) for words in known],
        "rarest": [min(own, default=0.0) for own in frequencies],
        "fillers": list(map(fillers, found)),
    }
    inputs = {
        "is_typed": np.arange(len(found)) == 0,
        "words_changed": [words_apart(one, typed) for one in found],
        "letters_changed": [Levenshtein.distance(one.letters, typed.letters) for one in found],
        "share_changed": [letters_apart(one, typed) for one in found],
        "sounds_changed": [Levenshtein.distance(one, sounds[0]) for one in sounds],
        **each,
        **{f"{name}_gain": np.subtract(values, values[0]) for name, values in each.items()},
        **relative("frequency", np.array(list(map(sum, frequencies)), float)),
        "has_word_list": [reader.has_word_list] * len(found),
        "is_unspaced": [not lexicon.rules.separator] * len(found),
    }
    return {name: np.asarray(values, float) for name, values in inputs.items()}


def joint_inputs(inputs: Inputs) -> dict[str, Column]:
    """Typists who agree on the spelling of a rare word know it, whereas a witness has only guessed."""
    agreed, is_rare = np.maximum(inputs["typists_for"] - 1, 0), inputs["rarest"] < _RARE
    return {
        "agreed_rare": agreed * is_rare,
        "agreed_unlisted": agreed * (inputs["unlisted"] > 0),
        "only_heard_unlisted": (inputs["typists_for"] == 0) * inputs["unlisted"],
        "typists_lead": leads(inputs["typists_for"]),
    }


def bounded(inputs: Inputs) -> Inputs:
    return {name: np.clip(np.asarray(values, float), -LIMIT, LIMIT) for name, values in inputs.items()}
