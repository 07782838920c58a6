"""Ketabdar's figures 1 to 4: error against rejection with plain and with enhanced posteriors.

The paper's hypotheses come from another acoustic model than the one that measures them, so both ways are tried.
"""

from collections import defaultdict
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from harness import change_interval, print_table, stored
from hypotheses import CONDITIONS, KINDS, NETWORKS, Columns, hypotheses, model_in, sample
from paper_plots import error_curve, panels
from short_window import ShortWindow

import misheard
from misheard.acoustic.clip import Clip
from misheard.audio.decode import load_audio
from misheard.evaluation.metrics import Tally

MEASURES = ("npcm", "mpcm")
SURE = 0.99


def area(confidence: np.ndarray, wrong: np.ndarray) -> float:
    """The paper's figure of merit. 0.25 is perfect and 0.5 is chance."""
    return Tally.of(confidence, wrong).balanced().error_rejection_area()


def compared(values: list[np.ndarray], wrong: np.ndarray, clips: np.ndarray) -> list[object]:
    """The first kind's area, and each other's change to it."""
    return [area(values[0], wrong), *(change_interval(area, values[0], v, wrong, clips) for v in values[1:])]


def decoders_table(found: dict[str, Columns], measure: str) -> None:
    lines = []
    for network, decoder, condition, task in product(NETWORKS, NETWORKS, CONDITIONS, ("words", "phones")):
        own, key = found[condition], f"{decoder} {task}"
        wrong, values = own[f"{key} wrong"], [own[f"{key} {network} {kind} {measure}"] for kind in KINDS]
        count = f"{wrong.sum():,} of {len(wrong):,}"
        lines.append([network, decoder, condition, task, count, *compared(values, wrong, own[f"{key} clip"])])
    print_table([f"{measure}, measured by", "Decoded by", "Audio", "Items", "Wrong", *KINDS], lines)


def frames_table(found: dict[str, Columns]) -> None:
    lines = []
    for network, condition in product(NETWORKS, CONDITIONS):
        right, best = (
            [found[condition][f"frames {network} {kind} {part}"] for kind in KINDS]
            for part in ("right", "best")
        )
        sure = ((top[~fine] > SURE).mean() for fine, top in zip(right, best, strict=True))
        lines.append([network, condition, *(float(part) for part in (*map(np.mean, right), *sure))])
    headings = [f"{what}, {kind}" for what in ("Frames right", f"Wrong frames over {SURE}") for kind in KINDS]
    print_table(["Network", "Audio", *headings], lines)


def through_verify(data: Path, work: Path) -> dict[str, list]:
    """The short network's posteriorgrams as a user would bring them, against the crowd's transcripts."""
    model, columns = model_in(work), defaultdict(list)
    network = ShortWindow.kept_in(data, work, model)
    for condition in CONDITIONS:
        for number, typed in enumerate(sample(data, condition)):
            heard = network.posteriorgram(Clip(load_audio(typed[0]["audio_filepath"])))
            given = misheard.make_posteriorgram(
                heard.log_probs, heard.labels, frame_seconds=0.01, priors=np.exp(heard.log_priors)
            )
            for row, kind in product((row for row in typed if row["wrong"]), KINDS[:2]):
                words = misheard.verify(
                    given, row["text"], model=model, measure="npcm", posteriors=kind
                ).words
                judged = [index for index, word in enumerate(words) if word.confidence is not None]
                columns[f"{condition} {kind}"] += [words[index].confidence for index in judged]
                if kind == "plain":
                    columns[f"{condition} wrong"] += [index in row["wrong"] for index in judged]
                    columns[f"{condition} clip"] += [number] * len(judged)
    return columns


def users_table(data: Path, work: Path) -> None:
    found, lines = stored(work / "users-posteriorgrams.npz", partial(through_verify, data, work)), []
    for condition in CONDITIONS:
        wrong, values = found[f"{condition} wrong"], [found[f"{condition} {kind}"] for kind in KINDS[:2]]
        figures = compared(values, wrong, found[f"{condition} clip"])
        lines.append([condition, f"{wrong.sum()} of {len(wrong)}", *figures])
    print_table(["Crowd's words", "Wrong", *KINDS[:2]], lines)


def draw(data: Path, work: Path, image: Path) -> None:
    found = {condition: hypotheses(data, work, condition) for condition in CONDITIONS}
    shown = {
        "Short window, another's phones": ("ours", "short"),
        "Short window, its own phones": ("short", "short"),
        "Our network, its own phones": ("ours", "ours"),
    }
    with panels(image, list(shown)) as row:
        for (axes, (decoder, network)), kind in product(zip(row, shown.values(), strict=True), KINDS):
            own, key = found["clean"], f"{decoder} phones"
            error_curve(axes, own[f"{key} {network} {kind} npcm"], own[f"{key} wrong"], kind)
            axes.set_ylim(0, 55)
    for measure in MEASURES:
        decoders_table(found, measure)
    frames_table(found)
    users_table(data, work)
