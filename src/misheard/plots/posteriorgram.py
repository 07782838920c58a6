"""A result over its audio: the words, each phone's confidence, and the posteriorgram."""

from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.excerpt import active_labels, heard_between
from misheard.audio.decode import load_audio
from misheard.errors import InputError
from misheard.formats.posteriorgram import read_posteriorgram
from misheard.formats.results import places
from misheard.formats.results.marks import is_unclear
from misheard.html_text import figure as shown
from misheard.html_text import kind_note
from misheard.model import Model
from misheard.plots.figure import AMBER, BLUE, INK, RED, SOFT, VIOLET, drawing
from misheard.records import Failure, Posteriorgram, Result, Seconds

_LONGEST: Seconds = 12.0


def with_plot(
    outcomes: Iterable[Result | Failure],
    model: Model,
    path: Path,
    threshold: float,
    warn: Callable[[str], object],
) -> Generator[Result | Failure, None, None]:
    """Passes the outcomes on, and then draws the least confident. A plot that fails must not cost the results."""
    worst = None
    for outcome in outcomes:
        if isinstance(outcome, Result) and (worst is None or outcome.confidence < worst.confidence):
            worst = outcome
        yield outcome
    try:
        if worst:
            plot_result(worst, model, path, threshold)
    except InputError as error:
        warn(f"{path} was not drawn: {error}")


def plot_result(result: Result, model: Model, path: Path, threshold: float) -> None:
    """All of a short recording, or the seconds around the worst place of a long one."""
    start, end = places.extent(result)
    if end - start > _LONGEST:
        found = places.confidences(result)
        middle = places.span_of(result, min(found, key=found.__getitem__, default=0))[0]
        start = max(min(middle - _LONGEST / 2, end - _LONGEST), start)
        end = start + _LONGEST
    heard, origin = _heard(result, model, start, end)
    labels = active_labels(heard) or [heard.silence]
    height = max(0.13 * len(labels), 1)
    with drawing(path, max(2.8 * (end - start), 7), height + 2.8) as figure:
        words, phones, frames = figure.subplots(3, sharex=True, height_ratios=[0.8, 1.1, height])
        name = result.measure or "chance that all is right"
        words.set_title(f"{result.id}: {name} {shown(result.confidence, result.measure)}")
        _draw_words(words, result, start, end, threshold)
        _draw_phones(phones, result, start, end, threshold)
        extent = (origin, origin + len(heard) * heard.frame_seconds, len(labels) - 0.5, -0.5)
        values = np.exp(heard.log_probs[:, labels]).T
        image = frames.imshow(
            values, "Blues", vmin=0, vmax=1, aspect="auto", extent=extent, interpolation="nearest"
        )
        frames.set_yticks(range(len(labels)), [heard.labels[label] for label in labels], size=7)
        frames.set(xlim=(start, end), xlabel="seconds", ylabel="heard")
        figure.colorbar(image, ax=frames, pad=0.005, aspect=30, label="probability")


def _heard(result: Result, model: Model, start: Seconds, end: Seconds) -> tuple[Posteriorgram, Seconds]:
    audio = places.audio_of(result)
    if audio.suffix.lower() == ".npz":
        return read_posteriorgram(audio), 0.0
    samples = load_audio(
        audio, offset=start, duration=end - start, channel=result.channel, track=result.track
    )[:]
    return heard_between(model.networks.for_result(result.language), samples, start, start, end)


def _draw_words(axes: Any, result: Result, start: Seconds, end: Seconds, threshold: float) -> None:
    axes.set_axis_off()
    axes.set_ylim(0, 1)
    for place, confidence in places.confidences(result).items():
        left, right = places.span_of(result, place)
        is_doubt, heard = confidence < threshold, places.heard_at(result, place)
        if right < start or left > end or not (is_doubt or places.is_word(place)):
            continue
        text, colour = places.written_at(result, place)[:37], INK
        note = shown(confidence, result.measure)
        if gap := places.omission_at(result, place):
            text, colour = f"[+ {(heard or '…')[:30]}{kind_note(gap.kind)}]", AMBER
        elif is_doubt:
            text, colour, note = f"[{text}?]", RED, note + (f", heard {heard[:30]}" if heard else "")
        elif is_unclear(result.words[place // 2], threshold):
            text, colour, note = f"~{text}", VIOLET, "unclear"
        middle = (max(left, start) + min(right, end)) / 2
        axes.fill_between([left + 0.005, right - 0.005], 0, 0.08, color=colour, alpha=0.6, linewidth=0)
        axes.text(middle, 0.2, text, ha="center", size=10, color=colour)
        axes.text(middle, 0.6, note, ha="center", size=7, color=SOFT if colour == INK else colour)


def _draw_phones(axes: Any, result: Result, start: Seconds, end: Seconds, threshold: float) -> None:
    """A model of letters, or a measure of words, has no phones; the words stand in."""
    phones = [(one.phone, one) for word in result.words for one in word.phones]
    for name, one in phones or [("", word) for word in result.words]:  # type: ignore[misc]
        left, right, height = one.start, one.end, one.confidence
        if left is None or right is None or height is None or right < start or left > end:
            continue
        colour, width = RED if height < threshold else BLUE, right - left
        axes.bar(left, height, width, align="edge", color=colour, alpha=0.75, edgecolor="white")
        style = {"ha": "center", "size": 6.5, "rotation": 90 * (width < 0.07), "clip_on": True}
        axes.text((left + right) / 2, height + 0.04, name, color=colour, **style)
    axes.axhline(threshold, color=SOFT, linestyle=":", linewidth=0.8)
    axes.set(ylim=(0, 1.3), yticks=[0, 0.5, 1], ylabel=f"{'phone' if phones else 'word'}\nconfidence")
