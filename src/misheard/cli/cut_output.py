"""What `cut` writes: its folder, the results beside it, and the account of the time."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from misheard.cli.messages import Skipped, complain, in_time_units, printable, warn
from misheard.cli.options import Run
from misheard.errors import UsageError
from misheard.formats.corpora.layout import check_destination
from misheard.formats.corpora.listing import Listing
from misheard.formats.results.jsonl import streamed_results
from misheard.io.progress import tracked
from misheard.io.urls import Url
from misheard.model import Model
from misheard.records import Result, Utterance
from misheard.tasks.cut.options import CutOptions
from misheard.tasks.cut.task import REASONS, Cutting, seconds_in
from misheard.workflows.cut import cut_result
from misheard.workflows.cut_folder import CutFolder, check_replaceable, settings_of


def results_path(folder: Path) -> Path:
    """Beside the folder, which is not there until it is whole."""
    whole = folder.resolve()
    return whole.with_name(f"{whole.name}.results.jsonl")


def check_folder(folder: Path, run: Run, inputs: Sequence[Path | None], items: Listing) -> None:
    """Only a folder that `cut` wrote is ever replaced. The first of `inputs` is the recording or corpus."""
    if settings_of(folder) is None:
        check_destination(folder, inputs[0] or folder)
        return
    if not (run.resume or run.overwrite):
        raise UsageError(f"{folder}: already exists; add --overwrite to replace it, or give -o another name")
    whole = folder.resolve()
    for path in chain(inputs, (item.audio for item in items if isinstance(item, Utterance))):
        if path and not isinstance(path, Url) and path.resolve().is_relative_to(whole):
            raise UsageError(
                f"{folder}: holds an input, {path}, which would be deleted; give -o another name"
            )
    if run.overwrite:
        check_replaceable(folder)


def write_cuts(
    results: Path, count: int, folder: CutFolder, options: CutOptions, model: Model, run: Run
) -> int:
    """Cuts the `count` recordings that have results. Returns how many of them could not be written."""
    with results.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    folder = replace(folder, settings={**folder.settings, "results": digest})
    if run.resume and _is_finished(folder):
        complain(f"{folder.path} is already finished", "resuming")
        return 0
    done = (one for one in streamed_results(results) if isinstance(one, Result))
    recordings = ((one, cut_result(one, options, model)) for one in tracked(done, "Cutting", count))
    skipped = Skipped()
    _print_times(folder.write(recordings, skipped), folder.path)
    return skipped.count


def _is_finished(folder: CutFolder) -> bool:
    """A folder from other results is the one that an interrupted --overwrite was to replace."""
    earlier = settings_of(folder.path) or {}
    if earlier.get("results") != folder.settings["results"]:
        return False
    if changed := [
        name.replace("_", " ") for name, value in folder.settings.items() if earlier.get(name) != value
    ]:
        raise UsageError(
            f"{folder.path}: was already cut, before a change of {', '.join(changed)}; "
            "move or delete the folder, then run this again with --resume"
        )
    return True


def _print_times(cuttings: Iterable[Cutting], folder: Path) -> None:
    count, kept, left_out = 0, 0.0, Counter[str]()
    for cutting in cuttings:
        count, kept = count + len(cutting.cuts), kept + seconds_in(cutting.cuts)
        left_out.update(cutting.left_out)
    lines = [("kept", kept, f"{count:,} {'clip' if count == 1 else 'clips'} in {printable(str(folder))}")]
    lines += [(reason, left_out[reason], meaning) for reason, meaning in REASONS.items() if left_out[reason]]
    whole = sum(seconds for _, seconds, _ in lines) or 1.0
    for name, seconds, meaning in lines:
        print(f"{name:10}{in_time_units(seconds)} {seconds / whole:6.1%}  {meaning}")
    if not count:
        warn(f"{folder}: no clip could be kept; `misheard review {results_path(folder)}` shows the doubts")
