"""`verify` as a task for a batch."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from misheard.limits import check_text_length
from misheard.model import Model
from misheard.records import Result, Transcript, Utterance
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.verify.options import VerifyOptions
from misheard.tasks.verify.task import verified


@dataclass(frozen=True)
class Verify:
    """corpus: where the results say that they came from."""

    options: VerifyOptions
    corpus: str | None = None

    def prepare(self, model: Model, warn: Callable[[str], None]) -> Callable[[Utterance, Path], Result]:
        def work(utterance: Utterance, audio: Path) -> Result:
            check_text_length(utterance.transcript(), audio)
            given = AudioInput.of(
                utterance, audio, corpus=self.corpus, transcript_filepath=utterance.document_path
            )
            transcript = utterance.document or Transcript(text=utterance.transcript())
            return verified(given, transcript, utterance.phones, model, self.options)

        return work
