"""From a labelled manifest to a calibration."""

from collections.abc import Callable
from pathlib import Path

from misheard.corpus.run import each_utterance
from misheard.errors import UsageError
from misheard.formats.labelled import read_labelled
from misheard.records import Failure, Utterance
from misheard.tasks.calibrate import Calibrator, Fitted
from misheard.tasks.model import Model


def calibrate_on_corpus(manifest: Path, model: Model, task: str, skip: Callable[[str], None]) -> Fitted:
    """If no row says what is wrong, the texts are taken as correct and errors are planted in them."""
    if task not in ("verify", "transcribe"):
        raise UsageError(f"unknown --task {task!r}; use verify or transcribe")
    items = read_labelled(manifest)
    rows = [item for item in items if not isinstance(item, Failure)]
    if task == "verify" and all(
        (row.reference, row.wrong, row.missing) == (None, None, None) for row in rows
    ):
        task = "plant"
    calibrator = Calibrator(model, task, sum(len((row.text or "").split()) for row in rows))
    utterances: list[Utterance | Failure] = [item for item in items if isinstance(item, Failure)]
    for number, row in enumerate(rows):
        if row.recording is None:
            error = f'{manifest}: {row.id} has no "audio_filepath"; add the path of the recording'
            utterances.append(Failure(id=row.id, error=error))
        else:
            audio = Path(row.recording)
            utterances.append(
                Utterance(
                    id=str(number), audio=audio, offset=row.offset, duration=row.duration, speaker=row.speaker
                )
            )
    each_utterance(utterances, lambda utterance: calibrator.add(utterance, rows[int(utterance.id)]), skip)
    return calibrator.fit(manifest.name)
