"""Random grammars for a clip, about half of which lack what was said, often by only a phone or two."""

import re
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from commands_clips import Said
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from misheard.formats.grammars.jsgf import read_jsgf
from misheard.grammar.recognise import Recogniser
from misheard.grammar.tree import InTurn, OneOf, Repeat, Rules, Say, Slot
from misheard.grammar.word_net import spaced, word_net
from misheard.search.units import Speller
from misheard.tasks.listen.command_audio import phone_labels
from misheard.tasks.listen.tones import expected_tones
from misheard.text.english.words import frequent_words

LARGE_SIZES = (100, 200, 400, 1000, 3000)


@dataclass(frozen=True)
class Trial:
    """`slots` are the true ones, if the grammar has any."""

    recogniser: Recogniser
    inside: bool
    slots: dict | None = None


def _say(text):
    return Say(text, "")


def _one_of(texts):
    return OneOf(tuple(map(_say, dict.fromkeys(texts))))


class RandomGrammars:
    def __init__(self, model, clips: list[Said], coffee: Path, rng) -> None:
        self._model, self._rng, self._coffee = model, rng, coffee.read_text(encoding="utf-8")
        self._speller = Speller(phone_labels(model), model.lexicon)
        self.sound = cache(self._sound)
        self._near = cache(self._nearest)
        self._words = [word for word in _vocabulary(model.language) if self.sound(word)]
        self._sounds = [self.sound(word) for word in self._words]
        self._said = sorted(
            {said.words[0] for said in clips if len(said.words) == 1 and said.kind != "phrases"}
        )
        self._kindred = defaultdict(Counter)
        for said in clips:
            if len(said.words) == 1 and said.kind != "phrases":
                self._kindred[said.kind][said.words[0]] += 1
        self._phrases = sorted({spaced(said.words) for said in clips if said.kind == "phrases"})
        self._coffee_words = sorted(
            {word for said in clips for value in (said.slots or {}).values() for word in value.split()}
            - {"a", "of"}
        )
        self._large = [self._large_list(size) for size in LARGE_SIZES * 2]

    def trial(self, said: Said, rng) -> Trial:
        self._rng = rng
        if said.slots:
            return (
                self._coffee_trial(said) if rng.random() < 0.9 else Trial(self._pick(self._large)[0], False)
            )
        if len(said.words) > 1 and rng.random() < 0.55:
            return self._template(said.words)
        if len(said.words) < 2 and rng.random() < 0.12:
            recogniser, sounds = self._pick(self._large)
            return Trial(recogniser, self.sound(spaced(said.words)) in sounds)
        if len(said.words) < 2 and rng.random() < 0.05:
            other = self._pick([phrase for phrase in self._phrases if " " in phrase] or self._phrases)
            return Trial(self._template(tuple(other.split())).recogniser, False)
        return self._phrase_list(said.words)

    def kindred(self, said: Said, rng) -> Trial:
        """Some words of the clip's own set, as in an application, whose words are all of a kind."""
        counts = self._kindred[said.kind]
        words = [word for word in counts if self.sound(word) != self.sound(said.words[0])]
        shares = np.array([counts[word] for word in words])
        size = rng.integers(1, min(len(words) * 3 // 4, 16) + 1)
        inside = rng.random() < 0.5
        chosen = [
            *rng.choice(words, size, replace=False, p=shares / shares.sum()).tolist(),
            *said.words * inside,
        ]
        return Trial(self._compiled(_one_of(sorted(chosen))), inside)

    def _pick(self, items):
        return items[self._rng.integers(len(items))]

    def _compiled(self, rules, merge=False):
        rules = rules if isinstance(rules, Rules) else Rules("", rules, {})
        return Recogniser.of(
            word_net(rules, self._model.language), self._speller, len(phone_labels(self._model)), merge=merge
        )

    def _sound(self, text):
        """The likeliest pronunciation, with a character for each phone, and in Mandarin for each tone."""
        ways = [self._speller.ways(word) for word in text.split()]
        tones = expected_tones(tuple(text)) if self._model.language == "zh" else ()
        phones = "".join(chr(48 + unit) for way in ways for unit in way[0]) if all(ways) else ""
        return phones and phones + "".join(chr(32 + own[-1]) for own in tones)

    def _nearest(self, word):
        found = process.extract(self.sound(word), self._sounds, scorer=Levenshtein.distance, limit=30)
        same = set(self._speller.ways(word))
        others = (self._words[index] for _, _, index in found)
        return [other for other in others if not same.intersection(self._speller.ways(other))]

    def _any_word(self):
        return self._words[int(len(self._words) * self._rng.random() ** 2)]

    def _other(self, word, near: float):
        return self._pick(self._near(word)) if self._rng.random() < near else self._any_word()

    def _large_list(self, size):
        words = [self._any_word() for _ in range(size)] + [
            word for word in self._said if self._rng.random() < 0.6
        ]
        by_sound = {self.sound(word): word for word in words}
        return self._compiled(_one_of(by_sound.values()), merge=True), set(by_sound)

    def _changed(self, words):
        """One of the longer words replaced, or else dropped, or one added."""
        rng, words = self._rng, list(words)
        place = self._long_word(words)
        if len(words) > 1 and rng.random() < 0.15:
            del words[place]
        elif rng.random() < 0.12:
            words.insert(rng.integers(len(words) + 1), self._any_word())
        else:
            words[place] = self._other(words[place], 1.0 if len(words) == 1 else 0.4)
        return spaced(words)

    def _long_word(self, words):
        lengths = np.array([len(self.sound(word)) for word in words], float) ** 2 + 0.01
        return self._rng.choice(len(words), p=lengths / lengths.sum())

    def _phrase_list(self, words) -> Trial:
        rng = self._rng
        size = int(np.exp(rng.uniform(0, np.log(40))))
        inside = bool(words) and rng.random() < 0.5
        phrases = [spaced(words)] * inside
        if words and rng.random() < 0.5:
            phrases += [self._changed(words) for _ in range(rng.integers(1, 3))]
        shares = rng.dirichlet([1, 1, 0.3] if len(words) < 2 else [0.3, 0.3, 2])
        while len(phrases) < size:
            source = rng.choice(3, p=shares)
            phrase = self._any_word() if source == 1 else self._pick(self._phrases if source else self._said)
            if self.sound(phrase) != self.sound(spaced(words)):
                phrases.append(phrase)
        return Trial(self._compiled(_one_of(phrases)), inside)

    def _template(self, words) -> Trial:
        """The sentence with choices at some places, of which a few are slots."""
        rng = self._rng
        inside = rng.random() < 0.6
        lacking = set() if inside else {self._long_word(words) for _ in range(rng.choice([1, 1, 2, 5]))}
        slotted = {self._long_word(words) for _ in range(rng.integers(1, 4))}
        parts, slots = [], {}
        for place, word in enumerate(words):
            rivals = int(np.exp(rng.uniform(0, np.log(30)))) if place in slotted else rng.choice([0, 0, 1, 3])
            others = [self._other(word, 0.1) for _ in range(rivals)]
            others += [self._other(word, 0.4)] * (place in lacking)
            others = [other for other in others if self.sound(other) != self.sound(word)] or [
                self._near(word)[0]
            ]
            part = _one_of(
                [word] * (place not in lacking) + others[: None if rivals or place in lacking else 0]
            )
            if place in slotted:
                part, slots[f"s{place}"] = Slot(part, f"s{place}"), word
            elif rng.random() < 0.2:
                part = Repeat(part, 0, 1)
            parts.append(part)
            if rng.random() < 0.15:
                parts.append(
                    Repeat(Slot(_one_of([self._any_word() for _ in range(4)]), f"extra{place}"), 0, 1)
                )
        return Trial(self._compiled(InTurn(tuple(parts))), inside, slots)

    def _coffee_trial(self, said: Said) -> Trial:
        """The menu with some words replaced: those of the order, or others."""
        ordered = {word for value in said.slots.values() for word in value.split()}
        inside = self._rng.random() < 0.65
        replaceable = [word for word in self._coffee_words if (word in ordered) != inside]
        text = self._coffee
        for _ in range(self._rng.integers(1, 4)):
            word = self._pick(replaceable)
            other = re.sub(r"\W", "", self._other(word, 0.2))
            text = re.sub(rf"(?<![<{{\w]){word}\b", other, text)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "menu.gram").write_text(text, encoding="utf-8")
            return Trial(self._compiled(read_jsgf(path)), inside, said.slots)


def _vocabulary(language):
    if language == "en":
        return [word for word in frequent_words(12_000)[50:] if word.isalpha() and len(word) > 1]
    from pypinyin.phrases_dict import phrases_dict

    words = sorted(word for word in phrases_dict if len(word) in (2, 3))
    return [words[index] for index in np.random.default_rng(0).permutation(len(words))[:8000]]
