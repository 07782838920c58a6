"""A long recording and its text in, clips for training out."""

from dataclasses import asdict
from pathlib import Path
from typing import NoReturn

from misheard.audio.decode import Audio
from misheard.errors import InputError, UsageError
from misheard.formats.corpora.clip_lists import clip_layout
from misheard.formats.corpora.layout import check_destination
from misheard.model import Model, default_model
from misheard.records import Result, Seconds, Transcript
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.cut.options import CHECKS, CutOptions, chosen_threshold
from misheard.tasks.cut.phrases import PAUSE_BY_LETTERS, PAUSE_BY_PHONES
from misheard.tasks.cut.task import Cutting, cutting_of
from misheard.tasks.verify.task import verified_text
from misheard.witnesses.witness import timekeeper
from misheard.workflows.cut_folder import CutFolder


def cut(
    audio: Audio,
    text: str | Transcript,
    output: str | Path | None = None,
    *,
    layout: str = "manifest",
    clips: bool = False,
    min_seconds: Seconds = 1.0,
    max_seconds: Seconds = 20.0,
    threshold: float | None = None,
    max_error: float | None = None,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    track: int | None = None,
) -> Cutting:
    """The parts of `audio` in which `text` can be trusted, as `cuts`, and the seconds that were `left_out`.

    `output` is a new folder to write them to. `audio` and `text` are as for `verify`, and the keywords are the
    command's options of the same names.
    """
    model, given = model or default_model(), AudioInput(audio, sample_rate, offset, duration, channel)
    options = CutOptions(
        min_seconds=min_seconds,
        max_seconds=max_seconds,
        threshold=chosen_threshold(threshold, max_error, model),
    )
    folder = None if output is None else cut_folder(Path(output), layout, clips, options)
    if folder:
        if not given.path or given.path.is_fifo():
            raise UsageError("to write clips, cut needs a file, not an array or a pipe; save the audio first")
        check_destination(folder.path, given.path)
    result = verified_text(given, track, text, None, model, CHECKS)
    if max_error is not None:
        _model_of(result, model).promise(max_error)  # refuses a language for which it was not measured
    cutting = cut_result(result, options, model)
    if folder:
        (cutting,) = folder.write([(result, cutting)], _refuse)
    return cutting


def cut_result(result: Result, options: CutOptions, model: Model) -> Cutting:
    model = _model_of(result, model)
    pause = PAUSE_BY_PHONES if timekeeper(model.witnesses).kind == "phones" else PAUSE_BY_LETTERS
    return cutting_of(result, options, model.calibrator().whole_text, pause)


def _model_of(result: Result, model: Model) -> Model:
    return model.in_language(result.language) if result.language else model


def cut_folder(path: Path, layout: str, clips: bool, options: CutOptions) -> CutFolder:
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: cannot be written (its folder does not exist); make the folder first")
    return CutFolder(path, clip_layout(layout), clips, asdict(options) | {"layout": layout, "clips": clips})


def _refuse(cause: str) -> NoReturn:
    raise InputError(cause)
