"""From labelled recordings to a calibration."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from misheard.batch.outcome import each_utterance, usable
from misheard.errors import UsageError
from misheard.evaluation.references import Labelled
from misheard.formats.corpora.labelled import read_labelled
from misheard.model import Model
from misheard.records import Failure, Utterance
from misheard.workflows.calibrate import Fitted, Fitting

LabelledClip = tuple[Utterance, Labelled]
Skip = Callable[[str], None]


def calibrate_on_corpus(manifest: Path, model: Model, task: str, skip: Skip) -> Fitted:
    """If no row says what is wrong, the texts are taken as correct and errors are planted in them."""
    _check_task(task)
    items = read_labelled(manifest)
    rows = [item for item in items if not isinstance(item, Failure)]
    if task == "verify" and all(
        (row.reference, row.wrong, row.missing) == (None, None, None) for row in rows
    ):
        task = "plant"
    clips = []
    for row in usable(items, skip):
        if row.recording is None:
            skip(f'{manifest}: {row.id} has no "audio_filepath"; add the path of the recording')
        else:
            audio = Path(row.recording)
            clip = Utterance(
                id=row.id,
                audio=audio,
                offset=row.offset,
                duration=row.duration,
                speaker=row.speaker,
                language=row.language,
            )
            clips.append((clip, row))
    return _fitted(clips, manifest.name, model, task, skip)


def calibrate_on_partial_labels(
    clips: Sequence[LabelledClip], name: str, model: Model, task: str, skip: Skip
) -> Fitted:
    """For labels that nobody checked in the confident words. They bound no error there, so promise nothing."""
    _check_task(task)
    fitted = _fitted(clips, name, model, task, skip)
    own = fitted.calibration
    # An absent table would let the shipped one answer for these probabilities.
    settings = {
        key: dict(table) | {"bounds": [1.0] * len(table["bounds"])} for key, table in own.settings.items()
    }
    return replace(fitted, calibration=replace(own, settings=settings))


def _check_task(task: str) -> None:
    if task not in ("verify", "transcribe"):
        raise UsageError(f"unknown --task {task!r}; use verify or transcribe")


def _fitted(clips: Sequence[LabelledClip], name: str, model: Model, task: str, skip: Skip) -> Fitted:
    fitting = Fitting(model, task, [row for _, row in clips])
    numbered = [replace(utterance, id=str(number)) for number, (utterance, _) in enumerate(clips)]
    each_utterance(numbered, lambda utterance: fitting.add(utterance, clips[int(utterance.id)][1]), skip)
    return fitting.fit(name)
