"""Gather the inputs that `calibrate_cascade.py` is fitted on, in parts that WORK/cascade-items keeps.

The stages are asked whatever their bounds, so those can be changed without gathering again. Whisper small hears only
half of the read speech. wav2vec2 runs in eight bits here, to share its cached outputs with the other recipes.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from calibrate_words import fold_of
from dev_sets import LONGEST, Text, labelled_text
from gathering import with_facts
from sturdy_sets import Texts, audio_of, generator, recordings

from misheard.audio.spectrum import frame_count
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Transcript
from misheard.tasks.verify.pieces import Piece, pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import spell
from misheard.witnesses.evidence import gather
from misheard.witnesses.table import Inputs
from misheard.workflows.calibrate import labelled_rows

ASKED = ("sturdy", "decoder", "letters", "reader", "english_head")
RECOGNISED = 0.4  # the share of recordings for which Whisper's own transcription is one of the texts
HEARD_BY_LARGE = {"read": 0.5, "invented": 0.5}


class Gatherer:
    """`parts` has rows by kind. `pieces` is a fact that tells a text's pieces apart."""

    folder = "cascade-items"

    def __init__(self, data: Path, work: Path) -> None:
        self.listed = recordings(data, work)
        self._model = Model(cache=work / "cache", threads=1)
        self._texts = Texts(self.listed, self._model.lexicon)
        self.parts: dict[str, list[Inputs]] = defaultdict(list)

    def gather(self, number: int) -> None:
        row, model = self.listed[number], self._model
        has_large = generator(row).random() < HEARD_BY_LARGE.get(row["set"], 1)
        witnesses = [model.at_hand[name] for name in (*ASKED, *["large"] * has_large)]
        for piece, text, facts in self._pieces(number):
            table = gather(witnesses, piece.clip, piece.tokens, model.lexicon, piece.sounds).table
            labelled = labelled_rows(table, piece.gap_places, text.wrong, text.missing)
            fluent = labelled_rows(table, piece.gap_places, text.wrong, text.stumbled)["gap"]["right"]
            self.parts["word"].append(with_facts(labelled["word"], facts))
            self.parts["gap"].append(with_facts({**labelled["gap"], "fluent": fluent}, facts))

    def _pieces(self, number: int) -> Iterator[tuple[Piece, Text, dict]]:
        row, model = self.listed[number], self._model
        samples = audio_of(row)
        seconds, frames = len(samples) / SAMPLE_RATE, frame_count(len(samples))
        speech = Speech(witnesses=model.witnesses, audio=samples, start=0, duration=seconds, frames=frames)
        texts = list(self._texts.of(row))
        is_recognised = generator(row).random(2)[1] < RECOGNISED
        if is_recognised and seconds <= LONGEST and row["set"] not in ("invented", "meeting"):
            own = model.at_hand["decoder"].transcription(speech.clip(0, frames), row["text"])
            if own.isascii():  # for a noise, it may write any script
                texts.append(labelled_text("decoder", own, row["text"]))
        facts = {
            "folds": fold_of(row),
            "speakers": row.get("speaker", ""),
            "conditions": row.get("condition", ""),
        }
        for place, text in enumerate(texts):
            spelled = spell(
                Transcript(text=text.text), None, speech.timekeeper.speller(model.lexicon), model.lexicon
            )
            for part, piece in enumerate(pieces(speech, spelled)):
                own = {"sets": f"{row['set']}/{text.kind}", "pieces": 10_000 * number + 100 * place + part}
                yield piece.as_heard(model.witnesses, model.lexicon), text, facts | own
