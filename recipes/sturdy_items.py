"""Gather the inputs that `calibrate_sturdy.py` is fitted on, in parts that WORK/sturdy-items keeps."""

import json
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import astuple, dataclass, field
from pathlib import Path

import numpy as np
from calibrate_transcription import errors, word_rows
from calibrate_words import fold_of
from dev_sets import LONGEST, labelled_text
from gathering import with_facts
from sturdy_sets import Texts, audio_of, generator, recordings

from misheard.acoustic.clip import Clip
from misheard.acoustic.decoder import Decoder
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.runtime import Runtime
from misheard.audio.spectrum import frame_count
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Transcript
from misheard.tasks.transcribe.disputes import disputes, settled
from misheard.tasks.transcribe.inputs import transcription_inputs
from misheard.tasks.transcribe.proposal import as_spoken, examined, whispered
from misheard.tasks.verify.pieces import examined_pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import spell
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.table import Inputs, Table
from misheard.workflows.calibrate import labelled_rows

# Whisper small is dear, and has less to learn from easy speech.
HEARD_BY_LARGE = {"read": 0.5, "invented": 0.5}
HEARD_BY_TINY = {"hard": 0.4, "rough": 0.4, "dialogue": 0.7, "accented": 0.6, "read": 0.05}


@dataclass(frozen=True, eq=False, kw_only=True)
class KeptSpeech(Speech):
    """Its texts share what the networks make of its clips."""

    clips: dict = field(default_factory=dict)

    def clip(self, start: int, end: int) -> Clip:
        return self.clips.setdefault((start, end), super().clip(start, end))


class Gatherer:
    """`parts` has rows by kind. Those about transcribing end in the name of the decoder that proposed the text."""

    folder = "sturdy-items"

    def __init__(self, data: Path, work: Path) -> None:
        self.listed = recordings(data, work)
        self._model = Model(quality="best", cache=work / "cache", threads=1)
        self._texts = Texts(self.listed, self._model.lexicon)
        self._tiny = Decoder(Encoder("openai/whisper-tiny", Runtime(1)))
        self.parts: dict[str, list[Inputs]] = defaultdict(list)

    def gather(self, number: int) -> None:
        row = self.listed[number]
        samples, (large, tiny) = audio_of(row), generator(row).random(2)
        model = self._with("decoder", large < HEARD_BY_LARGE.get(row["set"], 1))
        speech = KeptSpeech(
            witnesses=model.witnesses,
            audio=samples,
            start=0,
            duration=len(samples) / SAMPLE_RATE,
            frames=frame_count(len(samples)),
        )
        texts, tables = list(self._texts.of(row)), {}
        if speech.duration <= LONGEST and row["set"] != "invented":
            clip = speech.clip(0, speech.frames)
            for witness in model.witnesses:
                if witness.kind == "decoder":
                    own = self._propose(
                        number, clip, self._with(witness.name, len(model.witnesses) > 3), tables
                    )
                    texts += [labelled_text(witness.name, own, row["text"])] * (row["set"] != "meeting")
            if tiny < HEARD_BY_TINY.get(row["set"], 0):
                texts.append(
                    labelled_text("tiny", self._tiny.decoding(clip).transcribe(row["text"]), row["text"])
                )
        for place, text in enumerate(texts):
            facts = self._facts(number) | {"sets": f"{row['set']}/{text.kind}", "texts": 100 * number + place}
            for table, places in self._tables(speech, text.text, tables):
                labelled = labelled_rows(table, places, text.wrong, text.missing)
                fluent = labelled_rows(table, places, text.wrong, text.stumbled)["gap"]["right"]
                self._keep("word", labelled["word"], facts)
                self._keep("gap", {**labelled["gap"], "fluent": fluent}, facts)

    def settle(self, number: int, proposer: str, text: str) -> None:
        row = self.listed[number]
        evidence = examined(text, Clip(audio_of(row)), self._with(proposer, proposer == "large"))
        self._keep(
            f"settled-{proposer}", _transcribed_rows(evidence, row["text"], proposer), self._facts(number)
        )

    def _propose(self, number: int, clip: Clip, model: Model, tables: dict) -> str:
        reference, facts, proposer = self.listed[number]["text"], self._facts(number), model.proposer.name
        evidence = whispered(clip, model)
        words, found = as_spoken(evidence), disputes(evidence)
        for dispute in found:
            gain = errors(settled(words, [dispute]), reference) - errors(words, reference)
            # A tie is half right. Whisper's words win it, because they are at least real words.
            right = np.array([np.interp(gain, [-1, 0, 1], [0, 0.7, 1])])
            own = facts | {"disputes": json.dumps([words, astuple(dispute)])}
            self._keep(f"{dispute.scorer}-{proposer}", {**dispute.inputs(evidence), "right": right}, own)
        if words != [token.text for token in evidence.tokens]:
            evidence = examined(" ".join(words), clip, model)
        self._keep(f"proposed-{proposer}", _transcribed_rows(evidence, reference, proposer), facts)
        tables[_key(evidence.tokens)] = [(evidence.table, range(len(evidence.tokens) + 1))]
        return " ".join(token.text for token in evidence.tokens)

    def _tables(self, speech: Speech, text: str, known: dict) -> list[tuple[Table, Sequence[int]]]:
        lexicon = self._model.lexicon
        spelled = spell(Transcript(text=text), None, speech.timekeeper.speller(lexicon), lexicon)
        if (key := _key(spelled.tokens)) not in known:
            known[key] = [
                (one.table, piece.gap_places) for piece, one in examined_pieces(speech, spelled, lexicon)
            ]
        return known[key]

    def _with(self, proposer: str, has_large: bool) -> Model:
        model = copy(self._model)
        model.proposer = model.at_hand[proposer]
        model.witnesses = tuple(one for one in model.witnesses if has_large or one.name != "large")
        return model

    def _facts(self, number: int) -> dict:
        row = self.listed[number]
        facts = {"sets": row["set"], "texts": number, "folds": fold_of(row)}
        return facts | {"speakers": row.get("speaker", ""), "conditions": row.get("condition", "")}

    def _keep(self, kind: str, rows: Inputs, facts: dict) -> None:
        self.parts[kind].append(with_facts(rows, facts))


def _transcribed_rows(evidence: Evidence, reference: str, proposer: str) -> Inputs:
    """A transcription's own inputs have been tried only on the texts of Whisper base."""
    return word_rows(evidence, reference) | dict(
        transcription_inputs(evidence) if proposer == "decoder" else {}
    )


def _key(tokens: Sequence) -> tuple:
    return tuple((token.readings, token.turn) for token in tokens)
