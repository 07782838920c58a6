"""What the calibrators read of a recognised command, and of any of its words or slots.

No input names a phone, a word or a grammar, so that one calibration serves them all.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from misheard.calibration.scorer import logit
from misheard.grammar.compile import SILENCE, STATES_PER_PHONE
from misheard.grammar.recognise import Sentence
from misheard.measures.background import mean_of, word_posteriors
from misheard.records import Ints, Segment
from misheard.search.loops import free_segments
from misheard.tasks.listen.choice import Choice, phone_string
from misheard.tasks.listen.command_audio import phone_background, syllable_background
from misheard.tasks.listen.measures import measured
from misheard.text.comparison import letters_of
from misheard.witnesses.inputs.alignment import clarity
from misheard.witnesses.letters import spelling

Row = dict[str, float]
Values = NDArray[np.float64]

# Not the tuned settings of `--measure`: those are for a threshold, and these for a graded input.
_SOFT = {"penalty": 0.2, "scale": 0.5, "parts": 2}
_MEASURES = ("one-pass", "catch-all", "mpp-phone", "mpp-syllable")
_SURE = 1e-4
_AGAINST_TRANSCRIPT = (
    "transcript",
    "transcript_by_frame",
    "transcript_by_phone",
    "transcript_in_silence",
    "worst_transcript",
    "key_transcript",
)


def _spelling(sentence: Sentence | None) -> str:
    entries = (word.entry for word in sentence.words) if sentence else ()
    return "".join(letters_of(entry.readings[0]) for entry in entries if entry.readings)


def _share(scores: Values, picked: list[bool]) -> float:
    """In log odds."""
    return float(logit(min(np.exp(scores - np.logaddexp.reduce(scores))[picked].sum(), 1 - _SURE)))


def _capped(row: Row) -> Row:
    """To beat a bad transcript by far is no sign of being right."""
    return row | {name: min(row[name], 1.0) for name in _AGAINST_TRANSCRIPT if name in row}


class CommandInputs:
    """What the witnesses of `choice` say of its sentence, and with `letters` the letter model too."""

    def __init__(self, choice: Choice, letters: bool = False) -> None:
        clip, recognition, whisper = choice.clip, choice.recognition, choice.whisper
        self.choice, self._clip, self._recognition = choice, clip, recognition
        self.sentence = sentence = choice.sentence
        self._words = words = sentence.words
        self._own = own = self._along(sentence.labels)
        rivals = {
            "phone_loop": self._along(clip.loop_labels(phone_background(clip.model))),
            "syllable_loop": self._along(clip.loop_labels(syllable_background(clip.model))),
        }
        if whisper:
            heard = clip.transcript
            rivals["transcript"] = self._along(heard.labels) if heard else rivals["syllable_loop"]
        # Whatever a wildcard covers is as good as it can be.
        judged = sentence.labels < len(clip.phones.labels)
        self._leads = {name: (own - rival) * judged for name, rival in rivals.items()}
        if letters:
            self._leads["letters"] = clip.letter_fit(sentence).astype(float) * judged
        self._measures = {name: measured(name, clip, recognition, sentence, _SOFT) for name in _MEASURES}

        def fit(phone: Segment) -> tuple[float, float, int]:
            frames = slice(phone.start, phone.end)
            return (
                own[frames].sum(),
                clip.phones.log_probs[frames, phone.label].max(),
                phone.end - phone.start,
            )

        self._phones = [np.reshape(list(map(fit, word.phones)), (-1, 3)) for word in words]
        self._by_word = {
            name: np.array([lead[word.start : word.end].sum() for word in words])
            for name, lead in self._leads.items()
        }
        self._by_word["posterior"] = logit(np.clip(word_posteriors(recognition, sentence, 1.0), 0, 1 - _SURE))
        if whisper:
            self._by_word |= self._forced() | {"edits": self._edits()}
        if choice.fit:
            self._by_word["primed"] = choice.fit.words
        if clip.has_tones:
            self._by_word["tone"] = clip.tone_fits(sentence)

    def part(self, indices: Sequence[int]) -> Row:
        """The inputs for the words with these indices."""
        indices = list(indices)
        fits, peaks, frames = np.concatenate([self._phones[index] for index in indices]).T
        count = max(len(fits), 1)
        row = {
            "phones": len(fits),
            "words": len(indices),
            "pace": frames.sum() / count / 4,
            "hurried": np.count_nonzero(frames == STATES_PER_PHONE) / count,
            "worst_fit": fits.min(initial=0),
            "mean_fit": 10 * (fits / frames).sum() / count,
            "worst_mean_fit": 3 * (fits / frames).min(initial=0),
            "worst_peak": peaks.min(initial=0),
            "mean_peak": peaks.sum() / count,
        }
        for name in self._leads:
            row[f"{name}_by_frame"] = 10 * self._by_word[name][indices].sum() / max(frames.sum(), 1)
        for name, units in self._measures.items():
            row[name] = mean_of([units[index] for index in indices])
        for name, values in self._by_word.items():
            row[f"worst_{name}"] = values[indices].min()
            if name not in ("posterior", "lead", "entropy"):
                row[f"{name}_by_phone"] = values[indices].sum() / count
        return _capped(row)

    def command(self) -> Row:
        sentence, recognition = self.sentence, self._recognition
        everything = range(len(self._words))
        row = self.part(everything)
        silent = sentence.labels == SILENCE
        for name, lead in self._leads.items():
            row[name], row[f"{name}_in_silence"] = lead.sum(), lead[silent].sum()
        agreeing = [other.meaning.agrees_with(sentence.meaning) for other in recognition.sentences]
        row["agreement"] = _share(np.array([other.score for other in recognition.sentences]), agreeing)
        if "transcript" in self._leads:
            row["agreement_with_whisper"] = _share(self.choice.scores, agreeing)
        if "transcript" in self._leads and self._clip.has_opening:
            opening = self._clip.opening(sentence)
            row["opening"], row["opening_near"] = opening.same, 3 * opening.near
        if fit := self.choice.fit:
            row |= {"primed_weakest": fit.weakest, "primed_lead": fit.lead, "primed_end": fit.end}
            row |= {"primed_near": 3 * fit.near, "primed_with": self.choice.shown}
        if self._clip.has_tones:
            row["agreement_with_tones"] = _share(Choice(self._clip, recognition, False).scores, agreeing)
        row["prior"] = sentence.score - self._own.sum()
        row["speech"] = float(np.exp(self._clip.phones.log_probs[~silent, SILENCE]).mean())
        row |= self._certainty()
        # A slip in a slot matters, where a slip between "a" and "an" may not.
        key = sorted({index for places in sentence.meaning.places.values() for index in places} or everything)
        for name, values in self._by_word.items():
            row[f"key_{name}"] = values[key].min()
        return _capped(row)

    def is_disputed(self) -> bool:
        """A lone word, where Whisper heard something else."""
        return len(self._words) == 1 and bool(self._by_word["edits"].any())

    def is_contradicted(self) -> bool:
        """It is disputed, and the letter model spelled a word that sounds unlike it."""
        if "letters" not in self._leads or not self.is_disputed():
            return False
        lexicon, spelled = self._clip.model.lexicon, spelling(self._clip.letters).strip()
        said = tuple(self._clip.phones.labels[label] for label in phone_string(self.sentence))
        return (
            spelled in lexicon
            and spelled != _spelling(self.sentence)
            and said not in lexicon.pronounce(spelled)
        )

    def _certainty(self) -> Row:
        """Whether the free listeners are sure and agree. If so, a poor fit means other words, not poor sound."""
        clip = self._clip
        row = {"clarity": 5 * clarity(clip.phones)}
        if "transcript" not in self._leads:
            return row
        heard = clip.transcript
        own = [opinion.log_prob for opinion in clip.word_scores(heard)] if heard else []
        free = [segment.label for segment in free_segments(clip.phones)]
        row["own_forced"] = float(np.mean(own or -10))
        row["free_edits"] = 3 * Levenshtein.normalized_distance(phone_string(heard), free)
        if "letters" in self._leads:
            spelled = letters_of(tuple(spelling(clip.letters).split()))
            row["letters_clarity"] = 5 * clarity(clip.letters)
            for name, other in (("letters_apart", self.sentence), ("letters_apart_from_whisper", heard)):
                row[name] = 3 * Levenshtein.normalized_distance(spelled, _spelling(other))
        return row

    def _along(self, labels: Ints) -> Values:
        scores = self._clip.scores
        return scores[np.arange(len(scores)), labels].astype(float)

    def _edits(self) -> Values:
        """For each word, minus the number of its phones that must change to give Whisper's transcript."""
        owners = [index for index, word in enumerate(self._words) for _ in word.phones]
        wildcards = [word for word in self._words if not word.phones]
        heard = [
            phone.label
            for word in (self._clip.transcript.words if self._clip.transcript else ())
            if not any(wildcard.covers_middle_of(word) for wildcard in wildcards)
            for phone in word.phones
        ]
        edits = np.zeros(len(self._words))
        for edit in Levenshtein.editops(phone_string(self.sentence), heard) if owners else ():
            edits[owners[min(edit.src_pos, len(owners) - 1)]] -= 1
        return edits

    def _forced(self) -> dict[str, Values]:
        opinions = self._clip.word_scores(self.sentence)
        return {
            "forced": np.array([opinion.log_prob for opinion in opinions]),
            "lead": np.array([opinion.lead for opinion in opinions]),
            "entropy": -np.array([opinion.entropy for opinion in opinions]),
        }
