"""Labels: a start, an end and a text on each line, as Audacity, HTK and TIMIT have them."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.results.marks import (
    doubt_note,
    is_doubted,
    is_unclear,
    likely_omissions,
    omission_text,
    one_line,
    placed,
)
from misheard.formats.syntax.cells import line_cells
from misheard.formats.syntax.delimited import split_cells
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage, TimedWord, as_passages, in_time_order
from misheard.records import Result

_DECIMAL = r"\d{1,7}[.,]\d{1,12}(?:[eE][-+]?\d\d?)?"
_TIME = rf"(?:{_DECIMAL}|\d{{1,7}})"
# A spreadsheet saves Audacity's tabs as semicolons or commas, and may drop the decimals.
_LABELS = {
    delimiter: re.compile(rf'("?)({time})\1 ?{delimiter} ?("?)({time})\3(?: ?{delimiter}(.*))?')
    for delimiter, time in (("\t", _TIME), (";", _TIME), (",", r"\d{1,7}\.\d{1,12}"), (" ", _DECIMAL))
}
_NUMBERED_LINE = re.compile(r'^[ \t]*"?\d[\d.,eE+-]{0,30}"?[\t;, ]{1,3}"?\d', re.M)
_COUNTED = re.compile(r"(\d{1,15})\s+(\d{4,15})\s+(.+)")
_OUR_MARK = re.compile(r"\[(\S+)\?\] \d\.\d\d (?:heard .*|not said|doubted)|\[~ (\S+)\] \d\.\d\d unclear")
_SILENCES = ("sil", "sp", "pau", "h#")


def _read(file: TranscriptFile) -> Parsed | None:
    """None unless most lines are labels. A line that opens with a backslash gives a label's frequencies."""
    if not _NUMBERED_LINE.search(file.text, 0, 5000):
        return None
    lines = {
        number: line.strip()
        for number, line in enumerate(file.text.split("\n"), 1)
        if line.strip("\t ;,") and not line.startswith("\\\t")
    }
    for delimiter, shape in _LABELS.items():
        found = {number: label for number, line in lines.items() if (label := _label(line, shape, delimiter))}
        if 2 * len(found) > len(lines) and (len(found) > 1 or delimiter == "\t"):
            _check_the_rest(lines, found, delimiter, file.path)
            if len(found) > 1 and delimiter != " " and not any(label.text for label in found.values()):
                raise InputError(f"{file.path}: its labels have times but no text; fill in what is said")
            said = [label for label in found.values() if not label.text.startswith("[+ ")]
            return "labels", in_time_order(as_passages(said))
    return _counted_labels(list(lines.values()))


def _label(line: str, shape: re.Pattern[str], delimiter: str) -> TimedWord | None:
    if not (found := shape.fullmatch(line)) or (start := clock_seconds(found[2])) > clock_seconds(found[4]):
        return None
    said = (found[5] or "").strip()
    if found[1] or delimiter in ",;":
        said = f"{delimiter} ".join(filter(None, split_cells(said, delimiter)))
    if marked := _OUR_MARK.fullmatch(said):
        said = marked[1] or marked[2]
    return TimedWord("" if delimiter == " " and said in _SILENCES else said, start, clock_seconds(found[4]))


def _check_the_rest(lines: dict[int, str], labels: dict[int, TimedWord], delimiter: str, path: Path) -> None:
    """Only a title may stand among labels."""
    first = next(iter(labels))
    for number, line in lines.items():
        if number not in labels and (
            number > first or re.search(rf"\d{delimiter}.*\S{delimiter}|\d\t", line)
        ):
            raise InputError(
                f"{path}:{number}: is not a label; write its start and end in seconds, then its text"
            )


def _counted_labels(lines: list[str]) -> Parsed | None:
    """TIMIT counts samples and HTK tenths of microseconds. The file does not say which, so it gives no times."""
    found = [label for line in lines if (label := _COUNTED.fullmatch(line))]
    if not found or len(found) < len(lines) or int(found[0][1]):
        return None
    return "labels", [Passage(" ".join(label[3] for label in found if label[3] not in _SILENCES))]


def _lines(results: Sequence[Result], threshold: float) -> Iterator[str]:
    labels = []
    for result in results:
        for word, start, end in placed(result):
            if is_doubted(word, threshold):
                labels.append((start, end, f"[{word.word}?] {word.confidence or 0:.2f} {doubt_note(word)}"))
            elif is_unclear(word, threshold):
                labels.append((start, end, f"[~ {word.word}] {word.confidence:.2f} unclear"))
            elif word.confidence is not None:
                labels.append((start, end, word.word))
        labels += [(o.start, o.end, f"[+ {omission_text(o)}]") for o in likely_omissions(result, threshold)]
    for start, end, text in sorted(labels, key=lambda label: label[0]):
        yield f"{start:.6f}\t{end:.6f}\t{one_line(text)}\n"


LABELS = Format(
    read=_read, cells=partial(line_cells, opening=r"[\d.,]+\t[\d.,]+\t"), recording_writers={".txt": _lines}
)
