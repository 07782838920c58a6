"""Gather the inputs that `calibrate_languages.py` is fitted on, in parts that WORK/language-items keeps."""

from collections import defaultdict
from copy import copy
from pathlib import Path

import numpy as np
from gathering import with_facts
from language_sets import audio_of, generator, recognised, recordings, texts_of

from misheard.acoustic.decoder import Decoder
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.runtime import Runtime
from misheard.audio.spectrum import frame_count
from misheard.errors import InputError
from misheard.model import Model
from misheard.records import SAMPLE_RATE
from misheard.tasks.transcribe.proposal import whispered
from misheard.tasks.verify.speech import Speech
from misheard.witnesses.table import Inputs
from misheard.workflows.calibrate import labelled_rows, tables_of

HEARD_BY_LARGE = {"dev": 0.7, "noise": 0.3, "short": 0.3}  # it is dear, so of the rest it hears few
WITNESSES = ("head", "polyglot", "polyglot_large")


class LanguageGatherer:
    """`parts` has rows by kind. Those about transcribing end in the name of the witness that proposed the text."""

    folder = "language-items"

    def __init__(self, data: Path, work: Path) -> None:
        self._data, self._model = data, Model(threads=1, cache=work / "cache")
        self._tiny = Decoder(Encoder("openai/whisper-tiny", Runtime(1)))
        self.parts: dict[str, list[Inputs]] = defaultdict(list)

    def gather(self, number: int) -> None:
        row = recordings(self._data)[number]
        samples, language = audio_of(row, self._data), row["language"]
        asked = WITNESSES if generator(row).random() < HEARD_BY_LARGE.get(row["set"], 0.12) else WITNESSES[:2]
        model = self._with(language, asked)
        speech = Speech(
            witnesses=model.witnesses,
            audio=samples,
            start=0,
            duration=len(samples) / SAMPLE_RATE,
            frames=frame_count(len(samples)),
        )
        clip, texts = speech.clip(0, speech.frames), list(texts_of(row, self._data))
        facts = {"clips": number, "languages": language, "speakers": row.get("speaker", "")}
        for witness in model.witnesses:
            witness.transcription(clip, row["text"])  # the draft saves time
        if len(model.witnesses) > 1 and row["set"] in ("dev", "more") and number % 3:
            texts.append(recognised("tiny", self._tiny.decoding(clip, language).transcribe(row["text"]), row))
        for count in range(1, len(model.witnesses) + 1) if language != "en" else ():
            # The head alone proposes only where Whisper cannot.
            if count > 1 or len(model.witnesses) == 1:
                evidence = whispered(clip, self._with(language, asked[:count]))
                own = recognised("own", " ".join(token.text for token in evidence.tokens), row)
                right = np.array([place not in own.wrong for place in range(len(evidence.tokens))], bool)
                rows = {**evidence.table.words, "right": right}
                self._keep(f"proposed-{asked[count - 1]}", rows, facts | {"sets": row["set"]})
        for place, text in enumerate(texts):
            own = facts | {"sets": f"{row['set']}/{text.kind}", "texts": 100 * number + place}
            try:
                tables = list(tables_of(speech, text.text, model.lexicon))
            except InputError:  # Whisper tiny may write in another script
                continue
            for table, places in tables:
                for kind, rows in labelled_rows(table, places, text.wrong, text.missing).items():
                    self._keep(kind, rows, own)

    def _with(self, language: str, names: tuple[str, ...]) -> Model:
        """English too is heard as any other language would be, for its people's real errors."""
        model = copy(self._model.in_language(language))
        model.witnesses = tuple(model.at_hand[name] for name in names if name in model.at_hand)
        model.proposer = model.witnesses[-1]
        return model

    def _keep(self, kind: str, rows: Inputs, facts: dict) -> None:
        self.parts[kind].append(with_facts(rows, facts))
