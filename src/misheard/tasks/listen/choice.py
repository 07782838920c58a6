"""Which of the search's best sentences was said, once the tones and Whisper have had their say."""

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from misheard.grammar.recognise import Recognition, Sentence
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.priming import Fit, Primed

_EDIT_COST = 1.0
_OPENING_WEIGHT = 0.5
_TONE_WEIGHT = 1.0
_PRIMED_WEIGHT = 1.0
_CONTENDERS, _BEHIND = 4, 6.0


def phone_string(sentence: Sentence | None) -> list[int]:
    return [phone.label for word in sentence.words for phone in word.phones] if sentence else []


class Choice:
    """`scores` has one for each sentence of the recognition, and `sentence` is the best by them.

    If Whisper was primed, `fit` is its opinion of that sentence, and `shown` counts those that it was shown.
    """

    def __init__(self, clip: CommandAudio, recognition: Recognition, whisper: bool) -> None:
        self.clip, self.recognition, self.whisper = clip, recognition, whisper
        sentences = recognition.sentences
        self.scores = np.array([sentence.score if sentence.entries else -np.inf for sentence in sentences])
        spoken = np.flatnonzero(np.isfinite(self.scores))
        if clip.has_tones:
            self.scores[spoken] += [_TONE_WEIGHT * clip.tone_fits(sentences[at]).sum() for at in spoken]
        # A wildcard has no phones to set beside Whisper's.
        comparable = all(word.phones for word in sentences[0].words)
        if whisper and comparable:
            clip.decoding.transcribe(draft=sentences[0].meaning.text)  # the draft only makes it quicker
            self.scores[spoken] += [self._by_whisper(sentences[at]) for at in spoken]
        self.sentence = sentences[self.scores.argmax()]
        self.fit: Fit | None = None
        self.shown = 0
        if whisper and not clip.plain:
            self._prime(spoken[np.argsort(-self.scores[spoken], kind="stable")], comparable)

    def _by_whisper(self, sentence: Sentence) -> float:
        clip = self.clip
        edits = Levenshtein.distance(phone_string(sentence), phone_string(clip.transcript))
        return -_EDIT_COST * edits + (
            _OPENING_WEIGHT * clip.opening(sentence).same if clip.has_opening else 0
        )

    def _prime(self, ranked: NDArray[np.intp], comparable: bool) -> None:
        sentences = self.recognition.sentences
        contenders = self._contenders(ranked) if comparable else [int(ranked[0])]
        others = [[entry.text for entry in sentences[at].entries] for at in ranked]
        primed = Primed(
            self.clip, [sentences[at] for at in contenders], [*others, *sentences[0].recogniser.net.examples]
        )
        gains = [_PRIMED_WEIGHT * fit.words.sum() for fit in primed.fits]
        for index in ranked:
            # Any other has the gain of a contender that means the same, or else the least.
            meant = sentences[index].meaning
            alike = (
                g for at, g in zip(contenders, gains, strict=True) if sentences[at].meaning.agrees_with(meant)
            )
            self.scores[index] += next(alike, min(gains))
        best = int(np.argmax(self.scores[contenders]))
        self.sentence, self.fit, self.shown = sentences[contenders[best]], primed.fits[best], primed.shown

    def _contenders(self, ranked: NDArray[np.intp]) -> list[int]:
        """The best sentence for each of the best few meanings."""
        sentences, found = self.recognition.sentences, [int(ranked[0])]
        for index in ranked[self.scores[ranked] > self.scores[ranked[0]] - _BEHIND].tolist():
            if not any(sentences[index].meaning.agrees_with(sentences[at].meaning) for at in found):
                found.append(index)
        return found[:_CONTENDERS]
