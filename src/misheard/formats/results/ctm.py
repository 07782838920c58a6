"""NIST's CTM with confidences, sorted as sclite wants it."""

from collections.abc import Iterable, Iterator

from misheard.formats.results.marks import one_line, placed, recording_names
from misheard.records import Failure, Result


def ctm_lines(outcomes: Iterable[Result | Failure], _threshold: float) -> Iterator[str]:
    """Markup is left out. A failure is a comment."""
    results = []
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            yield f";; {one_line(outcome.id)} failed: {one_line(outcome.error)}\n"
        else:
            results.append(outcome)
    rows = [
        ("_".join(name.lstrip(";").split()) or "audio", result.channel or 1, start, end - start, word)
        for name, result in zip(recording_names(results), results, strict=True)
        for word, start, end in placed(result)
        if word.confidence is not None
    ]
    for name, channel, start, duration, word in sorted(rows, key=lambda row: row[:3]):
        text = "_".join(word.word.split()).replace(";", "\\;")
        # CTM keeps "@" for no word at all.
        yield f"{name} {channel} {start:.3f} {duration:.3f} {'at' if text == '@' else text} {word.confidence:.6f}\n"
