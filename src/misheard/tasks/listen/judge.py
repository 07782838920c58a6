"""From one clip to the verdict on it: search, choose a sentence, weigh it, and write the record."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from misheard.calibration.scorer import sigmoid
from misheard.errors import UsageError
from misheard.grammar.recognise import Recogniser
from misheard.grammar.tree import Anything, Rules, Say
from misheard.grammar.word_net import meaning
from misheard.lazy import lazy
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats, Result, Seconds, Word
from misheard.tasks.listen.choice import Choice
from misheard.tasks.listen.command_audio import CommandAudio, recogniser_of
from misheard.tasks.listen.grammar import Grammar, GrammarSource, compiled
from misheard.tasks.listen.inputs import CommandInputs, Row
from misheard.tasks.listen.measures import MEASURES, measured, pooled, recognised
from misheard.tasks.listen.panels import CLOSE_CALL, PHONES, Plan, scorer_name, single_stage_name
from misheard.tasks.listen.spelled import weighed
from misheard.tasks.verify.options import check_threshold
from misheard.witnesses.roster import Panel


@dataclass(frozen=True)
class ListenOptions:
    measure: str | None = None
    threshold: float | None = None

    def __post_init__(self) -> None:
        if self.measure not in (None, *MEASURES):
            raise UsageError(f"unknown --measure {self.measure!r}; use {', '.join(MEASURES)}")
        check_threshold(self.threshold or 0)


@dataclass(frozen=True)
class Judge:
    """`warnings` are those of the grammar that the caller has had no chance to see."""

    recogniser: Recogniser
    model: Model
    options: ListenOptions = field(default_factory=ListenOptions)
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, grammar: Grammar | GrammarSource, model: Model | None, options: ListenOptions) -> "Judge":
        recogniser, model, warnings = compiled(grammar, model)
        if options.measure:
            model.networks.phones_for("--measure")
        elif not model.networks.phones:
            warnings = (*warnings, *model.warnings)
        return cls(recogniser, model, options, warnings)

    def __call__(self, samples: Floats, start: Seconds = 0.0, **fields: Any) -> Result:
        """`start` is the time of the first sample, and `fields` are further ones for the result."""
        end = start + len(samples) / SAMPLE_RATE
        return self.verdict(self.audio(samples), start, end, **fields)

    def audio(self, samples: Floats) -> CommandAudio:
        return CommandAudio.of(self.model, samples, self._plan.single_stage)

    @property
    def measure(self) -> str | None:
        return self.options.measure

    def warm_up(self) -> None:
        """Networks and kernels load on first use, which should not be while someone waits for an answer."""
        # One word stands in for the grammar, which may have no sentence that fits so short a clip.
        entry = next((entry for entry in self.recogniser.net.entries if entry.text), None)
        rules = Rules("", Say(entry.text, "") if entry else Anything(), {})
        replace(self, recogniser=recogniser_of(rules, self.model))(np.zeros(SAMPLE_RATE, np.float32))
        if self._plan.second and not self.measure:
            _ = self.audio(np.zeros(SAMPLE_RATE, np.float32)).letters
        if self._asks_whisper:
            self.model.lexicon.pronounce("unlistedword")

    def verdict(self, clip: CommandAudio, start: Seconds, end: Seconds, **fields: Any) -> Result:
        recognition = recognised(self.measure, self.recogniser, clip.scores, self._settings)
        fields["language"] = self.model.language
        # A grammar may allow silence, but silence is never a command.
        if not recognition.sentences or not recognition.sentences[0].entries:
            return Result(text="", confidence=0.0, accepted=False, words=(), measure=self.measure, **fields)
        threshold = self._settings["threshold"] if self.options.threshold is None else self.options.threshold
        if not self.model.networks.phones:
            return weighed(recognition, clip.clip, self.model, threshold, start, end).result(
                threshold, **fields
            )
        whisper = self._asks_whisper
        letters = "letters" in self._plan.first
        inputs = None if self.measure else CommandInputs(Choice(clip, recognition, whisper), letters)
        sentence = inputs.sentence if inputs else recognition.sentences[0]
        said = sentence.words
        entries = [
            word.entry if word.phones else replace(word.entry, text=clip.words_of(word)) for word in said
        ]
        meant = meaning(entries)
        parts = [[index] for index in range(len(said))] + list(meant.places.values())
        if self.measure:
            values = measured(self.measure, clip, recognition, sentence, self._settings)
            confidence = pooled(values, self._settings)
            of_parts = [pooled([values[index] for index in part], self._settings) for part in parts]
        else:
            assert inputs
            confidence, of_parts = self._probabilities(inputs, self._whole(inputs), parts)
        of_slots = dict(zip(meant.places, of_parts[len(said) :], strict=True))

        def time(frame: int) -> Seconds:
            return round(min(start + max(frame * clip.phones.frame_seconds - clip.lead, 0), end), 3)

        def written_words() -> list[Word]:
            words = []
            for word, entry, value in zip(said, entries, of_parts, strict=False):
                heard = clip.words_of(word) if whisper and word.phones and value < threshold else ""
                differs = heard and heard.lower() != entry.text.lower()
                words += [
                    Word(
                        word=text,
                        start=time(word.start),
                        end=time(word.end),
                        confidence=round(value, 4) if word.phones else None,
                        heard=heard if differs else None,
                    )
                    for text in entry.text.split()
                ]
            return words

        if not self.measure:
            # If the command is right, so is each of its slots.
            of_slots = {name: max(value, confidence) for name, value in of_slots.items()}
        confidence = round(confidence, 4)
        open_slots = {name for name, part in meant.places.items() if not all(said[i].phones for i in part)}
        closed = (name for name in meant.slots if name not in open_slots)
        return Result(
            text=meant.text,
            confidence=confidence,
            accepted=confidence >= threshold,
            words=tuple(written_words()),
            slots=meant.slots,
            measure=self.measure,
            intent=meant.intent,
            slot_confidences={name: round(of_slots.get(name, confidence), 4) for name in closed} or None,
            **fields,
        )

    @lazy
    def _plan(self) -> Plan:
        return Plan.of(self.model)

    @property
    def _asks_whisper(self) -> bool:
        return not self.measure and "decoder" in self._plan.first

    @property
    def _settings(self) -> dict[str, float]:
        if not self.measure:
            return {"threshold": 0.5}
        return dict(self.model.calibration.settings[f"listen-{self.measure}"])

    def _whole(self, inputs: CommandInputs) -> float:
        """The command's log odds."""
        plan, row = self._plan, inputs.command()
        (odds,) = self._log_odds("command", plan.first, [row])
        if plan.second and odds > -CLOSE_CALL and (odds < CLOSE_CALL or inputs.is_disputed()):
            inputs = CommandInputs(inputs.choice, letters=True)
            if odds < CLOSE_CALL:
                (odds,) = self._log_odds("command", plan.second, [inputs.command() | {"command": odds}])
        if inputs.is_contradicted():
            # Mumbled commands teach the calibrator to forgive this, but acting on "shop" for "stop" is worse.
            odds = min(odds, *self._log_odds("command", PHONES, [row]))
        return float(odds)

    def _probabilities(
        self, inputs: CommandInputs, whole: float, parts: Sequence[list[int]]
    ) -> tuple[float, list[float]]:
        odds = self._log_odds(
            "part", self._plan.first, [inputs.part(part) | {"command": whole} for part in parts]
        )
        words = 1 + max(map(max, parts))
        odds[[len(part) == words for part in parts]] = whole
        return float(sigmoid(whole)), sigmoid(odds).tolist()

    def _log_odds(self, level: str, panel: Panel, rows: list[Row]) -> np.ndarray:
        columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        name = (single_stage_name if self._plan.single_stage else scorer_name)(level, panel)
        return self.model.calibration.scorer_for(columns, name).log_odds(columns)
