"""What is known of a clip whatever the grammar. Each part is worked out when first asked for."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from itertools import groupby
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.clip import Clip, Value
from misheard.acoustic.decoder import Decoding, WordScores
from misheard.acoustic.encoder import stacked
from misheard.acoustic.lulls import SturdyNetwork
from misheard.grammar.recognise import Recogniser, SaidWord, Sentence, frame_scores
from misheard.grammar.tree import OneOf, Rules, Say
from misheard.grammar.word_net import spaced, word_net
from misheard.layout import is_unspaced
from misheard.lazy import lazy
from misheard.measures.background import DENSITY, SYLLABLES, Background, usual_background
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats, Ints, Posteriorgram, Seconds
from misheard.search.align import force
from misheard.search.beam import Beam, Search, Spans
from misheard.search.units import Speller, without_spacing
from misheard.tasks.listen import tones
from misheard.tasks.listen.opening import Opening, Opinion
from misheard.tasks.listen.spelled import held
from misheard.text.syllables import syllabify
from misheard.text.tokens import Token, tokenize

_TIGHT = int(0.8 * SAMPLE_RATE)  # a shorter clip has hardly any silence around its word
_ROOM = SAMPLE_RATE // 5
_LETTER_FLOOR = -12.0
_PUNCTUATION = " .,;:!?…。，！？"
_UNSCORED = WordScores("", log_prob=0.0, weakest=0.0, lead=0.0, entropy=0.0, tokens=0)
_syllable_loops: WeakKeyDictionary[Model, Background] = WeakKeyDictionary()


def phone_labels(model: Model) -> tuple[str, ...]:
    return model.networks.phones_for("--measure").labels


def speller_of(model: Model) -> Speller:
    """Grammars are searched in phones where the language has them, and otherwise in the head's letters."""
    return model.at_hand["phones" if model.networks.phones else "head"].speller(model.lexicon)


def recogniser_of(rules: Rules, model: Model, merge: bool = True) -> Recogniser:
    speller = speller_of(model)
    return Recogniser.of(word_net(rules, model.lexicon.read_as), speller, len(speller.labels), merge=merge)


def phone_background(model: Model) -> Background:
    return usual_background(phone_labels(model))


def syllable_background(model: Model) -> Background:
    if model not in _syllable_loops:
        _syllable_loops[model] = _syllable_loop(model)
    return _syllable_loops[model]


def _syllable_loop(model: Model) -> Background:
    labels, language = phone_labels(model), model.language
    shipped = usual_background(labels, language)
    if len(shipped.units) > len(labels) or not model.entries:
        return shipped
    # A model with phones of its own takes its syllables from its lexicon.
    sounds = (sound for ways in model.entries.values() for sound in ways)
    counts = Counter(syllable for sound in sounds for syllable in syllabify(sound, language))
    return Background.of_syllables(labels, language, dict(counts.most_common()), SYLLABLES)


@dataclass(frozen=True, eq=False)
class CommandAudio:
    """`plain` is with one phone network, and no tones, opening or priming, which is what a single-stage `Plan` needs.

    `lead` is the silence that was put before the audio.
    """

    model: Model
    clip: Clip
    plain: bool = False
    lead: Seconds = 0.0

    @classmethod
    def of(cls, model: Model, samples: Floats, plain: bool = False) -> "CommandAudio":
        """The networks learned from speech that has silence around it, so a tightly cut word is given some."""
        if plain or len(samples) >= _TIGHT or not model.networks.phones:
            return cls(model, Clip(samples), plain)
        return cls(model, Clip(np.pad(samples - samples.mean(), _ROOM)), lead=_ROOM / SAMPLE_RATE)

    @lazy
    def phones(self) -> Posteriorgram:
        """In the labels of `speller_of`. The two English networks err differently, so they are blended."""
        networks = self.model.networks
        if not networks.phones:
            return held(networks.head.posteriorgram(self.clip))
        own = networks.phones.posteriorgram(self.clip)
        if self.plain or not networks.sturdy_phones:
            return own
        sturdy = SturdyNetwork(networks.sturdy_phones, networks.phones).posteriorgram(self.clip)
        mean = (own.log_probs + sturdy.log_probs) / 2
        return replace(own, log_probs=mean - np.logaddexp.reduce(mean, axis=1, keepdims=True))

    @property
    def letters(self) -> Posteriorgram:
        networks = self.model.networks
        network = networks.letters if self.plain else networks.quick_letters
        assert network
        return network.posteriorgram(self.clip)

    @property
    def decoding(self) -> Decoding:
        return self.model.networks.decoder.decoding(self.clip, self.model.language)

    @lazy
    def scores(self) -> Floats:
        return frame_scores(self.phones)

    def search(self, background: Background) -> Search:
        return self._once(("search", background), lambda: background.search(self.scores))

    def rivals(self, background: Background) -> Spans:
        return self._once(("rivals", background), lambda: background.rivals(self.search(background), DENSITY))

    def loop_labels(self, background: Background) -> Ints:
        """(frames,) the best path through the loop."""
        labels = background.loop.graph.labels
        return self._once(("labels", background), lambda: labels[self.search(background).paths()[0].states])

    def _once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        return self.clip.once((self.model, self.plain, key), make)

    @property
    def has_tones(self) -> bool:
        return self.model.language == "zh" and not self.plain

    def tone_fits(self, sentence: Sentence) -> NDArray[np.float64]:
        return tones.tone_fits(self.tone_frames, sentence)

    @lazy
    def tone_frames(self) -> Floats:
        return stacked(self.model.networks.shared.encoder.layers(self.clip), tones.LAYERS, self.clip.frames)

    @property
    def has_opening(self) -> bool:
        """Whisper's first token is a word only in a script with spaces."""
        return self.model.language == "en" and not self.plain

    def opening(self, sentence: Sentence) -> Opinion:
        """A wildcard may be anything."""
        word = sentence.words[0]
        return self._opening.opinion(word) if word.phones else Opinion(0.0, 1.0)

    @lazy
    def _opening(self) -> Opening:
        decoding = self.decoding
        return Opening(decoding.decoder, decoding.log_probs([])[0], self.phones.labels, self.model.lexicon)

    @lazy
    def transcript(self) -> Sentence | None:
        """What Whisper hears with no grammar, aligned with the phones. None if that is nothing, or cannot fit."""
        model = self.model
        speller = Speller(self.phones.labels, model.lexicon)
        tokens = tokenize(self.decoding.transcribe(), model.lexicon.read_as)
        tokens = [token for token in tokens if speller.can_say(token)]
        if not tokens:
            return None
        # On a very short clip Whisper often repeats its one word.
        once = [next(same) for _, same in groupby(tokens, lambda token: token.readings)]
        parts = (tokens, once) if self.plain else (tokens, once, _first_time(tokens))
        texts = dict.fromkeys(spaced(token.text for token in part) for part in parts)
        rules = Rules("", OneOf(tuple(Say(text, "") for text in texts)), {})
        recogniser = recogniser_of(rules, model, merge=False)
        return next(iter(recogniser.recognise(self.scores, Beam(), one_pass=False).sentences), None)

    def words_of(self, word: SaidWord) -> str:
        """What Whisper hears where `word` lies."""
        heard = self.transcript.words if self.transcript else ()
        inside = (other for other in heard if word.covers_middle_of(other) or other.covers_middle_of(word))
        return spaced(other.entry.text for other in inside).strip(_PUNCTUATION)

    def written(self, sentence: Sentence) -> list[str]:
        """Each word as Whisper would write it. A wildcard stands for what Whisper hears there, if anything."""
        return as_whisper_writes([word.entry.text or self.words_of(word) for word in sentence.words])

    def word_scores(self, sentence: Sentence) -> list[WordScores]:
        """Whisper's, of each word after those before it."""
        texts = self.written(sentence)
        if is_unspaced(spaced(texts)[-1:]):
            # Whisper's tokens do not follow characters, so these share the opinion of the whole.
            (whole,) = self.decoding.force([spaced(texts)])[0] or [_UNSCORED]
            return [replace(whole, log_prob=whole.log_prob / len(texts))] * len(texts)
        scores = iter(self.decoding.force(list(filter(None, texts)))[0])
        return [next(scores, _UNSCORED) if text else _UNSCORED for text in texts]

    def letter_fit(self, sentence: Sentence) -> Floats:
        """(frames,) how far the sentence's spelling lies behind the letter model's own best."""
        letters = without_spacing(self.letters)
        speller = Speller(letters.labels, None)
        scores = np.maximum(letters.log_probs - letters.log_probs.max(axis=1, keepdims=True), _LETTER_FLOOR)
        words = ([speller.phrase(reading) for reading in word.entry.readings] for word in sentence.words)
        forced = force(letters, [choices for choices in words if any(map(all, choices))], scores)
        if forced is None:
            return np.full(len(scores), _LETTER_FLOOR / 2, np.float32)
        labels = np.full(len(scores), letters.silence)
        for segment in (segment for placed in forced.tokens if placed for segment in placed.segments):
            labels[segment.start : segment.end] = segment.label
        return scores[np.arange(len(scores)), labels]


def as_whisper_writes(words: list[str]) -> list[str]:
    """Grammars are often in capitals, or in none. Whisper has them only where a sentence would."""
    if is_unspaced(spaced(words)[-1:]):
        return words
    first = next((index for index, word in enumerate(words) if word), 0)
    words = [word.lower() if word.isupper() else word for word in words]
    return [
        word[:1].upper() + word[1:] if index == first or _is_i(word) else word
        for index, word in enumerate(words)
    ]


def _first_time(tokens: list[Token]) -> list[Token]:
    """Of a sentence that is only repeated."""
    said = [token.readings for token in tokens]
    periods = (size for size in range(1, len(said) // 2 + 1) if said[size:] == said[:-size])
    return tokens[: next(periods, None)]


def _is_i(word: str) -> bool:
    return word == "i" or word.startswith("i'")
