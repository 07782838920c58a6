"""`misheard calibrate`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.cli import options
from misheard.cli.messages import Skipped, warn

_FIGURES = {"ap": "average precision", "nce": "normalised cross entropy", "ece": "calibration error"}


def command(
    labelled: Annotated[
        Path,
        typer.Argument(
            metavar="LABELLED",
            help="A manifest with correct texts, or the .decisions file of `misheard review`.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The JSON file to write, for --calibration."),
    ],
    task: Annotated[
        str, typer.Option(metavar="verify|transcribe", help="The command to calibrate.")
    ] = "verify",
    *,
    choice: Annotated[
        ModelChoice,
        options.model_options("quality", "model", "language", "lexicon", "threads", "device", "cache"),
    ],
) -> None:
    """Fit the probabilities to your own recordings."""
    import json
    from tempfile import TemporaryDirectory

    from misheard.calibration.file import CALIBRATION_FORMAT, write_calibration
    from misheard.cli.deliver import check_not_an_input
    from misheard.review.journal import SUFFIX
    from misheard.review.labels import review_labels
    from misheard.workflows.calibrate_corpus import calibrate_on_corpus, calibrate_on_partial_labels

    check_not_an_input(output, [labelled, choice.lexicon])
    skipped = Skipped()
    with TemporaryDirectory() as scratch:  # a clip is heard once, however many texts it gets
        loaded = choice.load(cache=choice.cache or scratch)
        if labelled.suffix == SUFFIX:
            labels = review_labels(labelled, loaded.language, skipped)
            fitted = calibrate_on_partial_labels(labels.clips, labelled.name, loaded, task, skipped)
            fitted.figures["decided"] = labels.decided
        else:
            fitted = calibrate_on_corpus(labelled, loaded, task, skipped)
    for warning in fitted.warnings:
        warn(warning)
    write_calibration(output, fitted.calibration)
    print(
        _table(fitted.figures)
        if sys.stdout.isatty()
        else json.dumps({"format": CALIBRATION_FORMAT} | fitted.figures)
    )
    skipped.exit()


def _table(figures: dict[str, Any]) -> str:
    errors = "planted errors" if figures["planted"] else "wrong"
    lines = [
        f"{figures['words']} words, {figures['wrong']} {errors}",
        f"{'held out':26}{'before':>8}{'after':>8}",
    ]
    lines += [
        f"{name:26}{figures['before'][key]:8.3f}{figures['after'][key]:8.3f}"
        for key, name in _FIGURES.items()
    ]
    if "decided" in figures:
        lines.append(
            f"{figures['decided']} words were decided. The other labels are drawn from the present probabilities, "
            "so the file promises no --max-error."
        )
    if figures["before"] == figures["after"]:
        thresholds = "" if "decided" in figures else " with your thresholds"
        lines.append(f"Refitting did not help, so the file keeps the shipped probabilities{thresholds}.")
    return "\n".join(lines)
