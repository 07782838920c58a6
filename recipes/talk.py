"""Conversations, mixed from read speech and from Piper's voices saying `talk_lines.txt`. Needs `piper-tts`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import soxr
from dev_sets import rows, samples_of
from piper import SynthesisConfig
from synthetic_speech import JOHN, LJSPEECH, load_voice

from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.audio import distort
from misheard.audio.conditions import Surroundings, in_a_room, over_a_line
from misheard.audio.spectrum import FRAME_SAMPLES, levelled
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats
from misheard.search.align import force
from misheard.search.text_graph import frame_scores
from misheard.text.tokens import tokenize

CORI = "en/en_GB/cori/high/en_GB-cori-high.onnx"
# As each is typed, and as Piper must be given it.
BRIEF = {
    word: word
    for word in ("Yeah", "Okay", "Right", "Yep", "Sure", "Oh", "Um", "Uh", "Well", "So", "No", "Alright")
}
BRIEF |= {"Mm-hmm": "[[mhˈʌm]]", "Hmm": "[[hˈəmm]]", "Mm": "[[ˈəmm]]", "Uh-huh": "uh huh", "'Kay": "kay"}


@dataclass(frozen=True)
class Turn:
    """Each word starts at its sample in `starts`."""

    samples: Floats
    words: list[str]
    starts: np.ndarray

    def cut(self, first: int, last: int) -> "Turn":
        start, end = np.append(self.starts, len(self.samples))[[first, last]]
        return Turn(self.samples[start:end], self.words[first:last], self.starts[first:last] - start)

    def faster(self, speed: float) -> "Turn":
        return Turn(distort.faster(self.samples, speed), self.words, (self.starts / speed).astype(int))


def in_turn(*turns: Turn) -> Turn:
    origins = np.cumsum([0, *(len(turn.samples) for turn in turns)])
    starts = np.concatenate([turn.starts + origin for turn, origin in zip(turns, origins, strict=False)])
    return Turn(
        np.concatenate([turn.samples for turn in turns]), [w for turn in turns for w in turn.words], starts
    )


class Talkers:
    def __init__(self, data: Path, surroundings: Surroundings) -> None:
        self._model, self._surroundings, self._rng = (
            Model(SHIPPED / "en", threads=1),
            surroundings,
            surroundings.rng,
        )
        voices = [load_voice(name) for name in (LJSPEECH, JOHN, CORI)]
        lines = Path(__file__).with_name("talk_lines.txt").read_text(encoding="utf-8").splitlines()
        self._lines = [self._said(voices[n % 2 if n % 10 else 2], line, line) for n, line in enumerate(lines)]
        self._brief = [
            self._said(voice, said, typed) for voice in voices * 2 for typed, said in BRIEF.items()
        ]
        self._fillers = [turn for turn in self._brief if turn.words[0] in ("Um", "Uh", "Mm")]
        commands = [
            row for row in rows(data / "commands/dev.jsonl") if row.get("text") in ("yes", "no", "right")
        ]
        self._brief += [self._timed(samples_of(row), row["text"]) for row in commands[::4]]
        read = [row for row in rows(data / "librispeech/dev.reference.jsonl") if row["duration"] < 7]
        read = read[::4] + rows(data / "commonvoice/dev.reference.jsonl")[::2]
        self._read = [self._timed(samples_of(row), row["text"]) for row in read]

    def conversations(self, meetings: int, dialogues: int) -> Iterator[tuple[str, Floats, list[list]]]:
        """Each one's kind, its samples, and for each word its start, its turn, its speaker and its text."""
        for _ in range(meetings):
            yield "meeting", *self._mixed(self._rng.choice([10, 14, 27]), is_meeting=True)
        for _ in range(dialogues):
            yield "dialogue", *self._mixed(self._rng.choice([0.1, 0.1, 0.1, 4, 8]), is_meeting=False)

    def _mixed(self, seconds: float, is_meeting: bool) -> tuple[Floats, list[list]]:
        rng = self._rng
        # In a meeting some sit far from the microphone, and some meetings are far livelier than others.
        levels = np.append(0, rng.uniform(-18 if is_meeting else -8, 0, 3))
        rooms, lively = rng.uniform(-4, 15, 4), rng.uniform(0.2, 1) * is_meeting
        mix, words, now, speaker, end = (
            np.zeros(int((seconds + 20) * SAMPLE_RATE)),
            [],
            rng.uniform(0, 1),
            0,
            0,
        )
        while not words or now < seconds:
            turn = self._turn(is_meeting)
            parts = [(now, speaker, turn)]
            for _ in range(rng.poisson(0.1 + 0.4 * lively * len(turn.samples) / SAMPLE_RATE)):
                moment, other = (
                    now + rng.uniform(0, len(turn.samples) / SAMPLE_RATE),
                    speaker + rng.integers(1, 4),
                )
                parts.append((moment, other % 4, self._any(self._brief).faster(rng.uniform(0.8, 1.25))))
            for moment, who, part in parts:
                softer = 0 if part is turn else rng.uniform(0, 10)
                sound = np.pad(levelled(part.samples), (0, 4000)) * 10 ** ((levels[who] - softer) / 20)
                sound = distort.coloured(in_a_room(sound, rng, rooms[who]) if is_meeting else sound, rng)
                start, number = int(moment * SAMPLE_RATE), len(words)
                mix[start : start + len(sound)] += sound
                end = max(end, start + len(sound))
                words += [
                    [int(start + at), number, int(who), word]
                    for at, word in zip(part.starts, part.words, strict=True)
                ]
            length = len(turn.samples) / SAMPLE_RATE
            now += (
                length * rng.uniform(0.1, 0.9)
                if rng.random() < 0.6 * lively
                else length + rng.exponential(0.8)
            )
            speaker = (speaker + rng.integers(1, 4)) % 4
        samples = mix[:end].astype(np.float32)
        noise = distort.some_noise(end, self._surroundings.noises if rng.random() < 0.3 else (), rng)
        samples = distort.noisy(samples, noise, rng.uniform(12, 40))
        return over_a_line(samples, rng) if not is_meeting and rng.random() < 0.4 else samples, words

    def _turn(self, is_meeting: bool) -> Turn:
        rng = self._rng
        kind = rng.random()
        if kind < 0.2:
            turn = self._any(self._brief)
        elif kind < 0.6:
            turn = self._any(self._lines)
        else:
            turn = self._any(self._read)
            first = rng.integers(max(len(turn.words) - 4, 1))
            turn = self._stumbling(turn.cut(first, min(first + rng.integers(3, 14), len(turn.words))))
        turn = turn.faster(rng.uniform(0.9, 1.3))
        return self._mumbled(turn) if is_meeting else turn

    def _stumbling(self, turn: Turn) -> Turn:
        """With a filler, a repeat or a cut-off word spliced in."""
        rng, count = self._rng, len(turn.words)
        place = rng.integers(count)
        word, kind = turn.cut(place, place + 1), rng.integers(5)
        if kind == 0:
            extra = self._any(self._fillers)
        elif kind == 1:
            extra = word.faster(0.93)
        elif kind == 2 and len(word.words[0]) > 3 and word.words[0].isalpha():
            share = rng.uniform(0.3, 0.6)
            typed = word.words[0][: round(share * len(word.words[0]))] + "-"
            extra = Turn(word.samples[: int(share * min(len(word.samples), 8000))], [typed], word.starts)
        else:
            return turn
        extra = replace(extra, samples=np.pad(extra.samples, (0, rng.integers(500, 4000))))
        return in_turn(turn.cut(0, place), extra, turn.cut(place, count))

    def _mumbled(self, turn: Turn) -> Turn:
        """People swallow small words, and trail off."""
        gain = np.ones(len(turn.samples), np.float32)
        for word, (start, end) in zip(turn.words, pairwise([*turn.starts, len(gain)]), strict=True):
            if self._rng.random() < (0.2 if len(word) < 4 else 0.05):
                gain[start:end] = 10 ** (-self._rng.uniform(8, 28) / 20)
        return replace(turn, samples=turn.samples * np.convolve(gain, np.hanning(200) / 99.5, "same"))

    def _any(self, turns: list[Turn]) -> Turn:
        return turns[self._rng.integers(len(turns))]

    def _said(self, voice, said: str, typed: str) -> Turn:
        chunks = list(voice.synthesize(said, SynthesisConfig(length_scale=self._rng.uniform(0.75, 1.05))))
        samples = np.concatenate([chunk.audio_float_array for chunk in chunks])
        return self._timed(soxr.resample(samples, chunks[0].sample_rate, SAMPLE_RATE), typed)

    def _timed(self, samples: Floats, text: str) -> Turn:
        """Words that cannot be aligned are spread evenly."""
        clip, witness = Clip(samples), self._model.at_hand["phones"]
        tokens = [token for token in tokenize(text) if token.readings]
        starts = np.linspace(0, len(samples), len(tokens), endpoint=False).astype(int)
        if len(tokens) > 1:
            frames, speller = witness.posteriorgram(clip), witness.speller(self._model.lexicon)
            if found := force(frames, list(map(speller.choices, tokens)), frame_scores(frames, None, -12)):
                starts = np.array([word.start * FRAME_SAMPLES for word in found.tokens])
        return Turn(clip.samples, [token.text for token in tokens], starts)
