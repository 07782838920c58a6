"""`fix` as a task for a batch."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from misheard.errors import InputError
from misheard.limits import check_text_length
from misheard.model import Model
from misheard.records import Result, Texts, Transcript, Utterance
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.fix.options import FixOptions
from misheard.tasks.fix.task import fixed


@dataclass(frozen=True)
class Fix:
    """corpus, transcript: where the corrected texts will be written, so that `review` can go on from there."""

    options: FixOptions
    corpus: str | None = None
    transcript: str | None = None

    def prepare(self, model: Model, warn: Callable[[str], None]) -> Callable[[Utterance, Path], Result]:
        def work(utterance: Utterance, audio: Path) -> Result:
            texts = utterance.texts or _only_text(utterance)
            if texts.fault:
                raise InputError(f"{audio}: {texts.fault}")
            for transcript in texts.transcripts:
                check_text_length(transcript.text, audio)
            given = AudioInput.of(utterance, audio, corpus=self.corpus, transcript_filepath=self.transcript)
            result = fixed(given, texts.transcripts, model, self.options)
            named = zip(result.sources or (), texts.authors, strict=True)
            return replace(result, sources=tuple(replace(one, author=author) for one, author in named))

        return work


def _only_text(utterance: Utterance) -> Texts:
    return Texts(
        transcripts=(utterance.document or Transcript(text=utterance.transcript()),), authors=(None,)
    )
