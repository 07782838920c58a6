"""Clips against grammars: the inputs and the truth of each command that is recognised."""

import json
import zlib
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path

import commands_clips
import numpy as np
from commands_grammars import RandomGrammars, Trial
from rapidfuzz.distance import Levenshtein

from misheard.grammar.word_net import spaced
from misheard.io.files import write_text
from misheard.tasks.listen.choice import Choice
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.inputs import CommandInputs
from misheard.tasks.listen.measures import beam_for

FOLDS = 3
RANDOM_TRIALS = {"commands": 2, "digits-8k": 2, "mandarin": 3, "coffee": 6, "phrases": 6, "noise": 3}
KINDRED_TRIALS = {"commands": 1, "digits-8k": 2, "mandarin": 2}


def is_kindred(kind: str, trial: int | str) -> bool:
    return isinstance(trial, int) and trial >= RANDOM_TRIALS[kind]


def kept(path: Path, make: Callable[[], list]) -> list:
    if not path.exists():
        write_text(path, json.dumps(make(), default=float))
    return json.loads(path.read_text())


def gathered(data: Path, work: Path, model) -> list:
    work.mkdir(parents=True, exist_ok=True)
    return kept(work / f"commands-{model.language}.json", lambda: list(Trials(data, model).examples()))


class Trials:
    """Each trial has its own seed, so that a close call can be tried again with one more witness."""

    def __init__(self, data: Path, model) -> None:
        rng, self._model = np.random.default_rng(0), model
        speech = commands_clips.english if model.language == "en" else commands_clips.mandarin
        self._clips = speech(data, model, rng)
        self._grammars = RandomGrammars(model, self._clips, data / "coffee/coffee.gram", rng)
        self._fixed = {
            kind: {
                name: compiled(one, model)[0] for name, one in commands_clips.grammars_of(data, kind).items()
            }
            for kind in {said.kind for said in self._clips} - {"phrases", "noise"}
        }

    def examples(self) -> Iterator[tuple[dict, dict]]:
        """Without the decoder and with it, which may lead to another sentence."""
        for number, said in enumerate(self._clips):
            clip = self.audio(number)
            # Orders of coffee are few, so their noisy copies meet the set's own grammar too.
            fixed = () if said.altered and not said.slots else self._fixed.get(said.kind, ())
            for name in [*range(RANDOM_TRIALS[said.kind] + KINDRED_TRIALS.get(said.kind, 0)), *fixed]:
                trial = self._trial(number, name)
                recognition = trial.recogniser.recognise(clip.scores, beam_for(None))
                if not recognition.sentences or not recognition.sentences[0].entries:
                    continue
                about = {
                    "clip": number,
                    "trial": name,
                    "kind": said.kind,
                    "grammar": name if name in fixed else "random",
                    "fold": zlib.crc32(said.speaker.encode()) % FOLDS,
                }
                inputs = CommandInputs(Choice(clip, recognition, whisper=True))
                alone = both = about | self._example(inputs, said, trial)
                if (choice := Choice(clip, recognition, whisper=False)).sentence is not inputs.sentence:
                    alone = about | self._example(CommandInputs(choice), said, trial)
                yield alone, both

    def audio(self, number: int) -> CommandAudio:
        return CommandAudio.of(self._model, self._clips[number].samples)

    def with_letters(self, examples: list[dict]) -> Iterator[dict]:
        for number, own in groupby(examples, lambda example: example["clip"]):
            clip = self.audio(number)
            for example in own:
                recogniser = self._trial(number, example["trial"]).recogniser
                choice = Choice(clip, recogniser.recognise(clip.scores, beam_for(None)), whisper=True)
                yield CommandInputs(choice, letters=True).command()

    def _trial(self, number: int, name: int | str) -> Trial:
        said = self._clips[number]
        if isinstance(name, str):
            return Trial(self._fixed[said.kind][name], True, said.slots)
        draw = self._grammars.kindred if is_kindred(said.kind, name) else self._grammars.trial
        return draw(said, np.random.default_rng([number, name]))

    def _example(self, inputs: CommandInputs, said, trial: Trial) -> dict:
        sentence, sound = inputs.sentence, self._grammars.sound
        meant = sentence.meaning
        same = meant.slots == trial.slots if trial.slots else sound(meant.text) == sound(spaced(said.words))
        parts = [
            (places, (trial.slots or {}).get(name) == meant.slots[name])
            for name, places in meant.places.items()
        ]
        if not said.slots:
            truth = [*spaced(said.words)] if self._model.language == "zh" else said.words
            found = [entry.text for entry in sentence.entries]
            edits = Levenshtein.editops(list(map(sound, found)), list(map(sound, truth)))
            wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
            parts += [([index], index not in wrong) for index in range(len(found))]
        return {
            "command": inputs.command(),
            "text": meant.text,
            "phones": [(p.label, p.start, p.end) for word in sentence.words for p in word.phones],
            "right": bool(trial.inside and same),
            "parts": [
                (inputs.part(places), right) for places, right in parts if len(places) < len(sentence.words)
            ],
        }
