"""Labels, read: a start, an end and a text on each line, as Audacity, HTK and TIMIT have them."""

import re
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.syntax.delimited import split_cells
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.passages import Passage, TimedWord, as_passages, in_time_order

_DECIMAL = r"\d{1,7}[.,]\d{1,12}(?:[eE][-+]?\d\d?)?"
_TIME = rf"(?:{_DECIMAL}|\d{{1,7}})"
# A spreadsheet saves Audacity's tabs as semicolons or commas, and may drop the decimals.
_LABELS = {
    delimiter: re.compile(rf'("?)({time})\1 ?{delimiter} ?("?)({time})\3(?: ?{delimiter}(.*))?')
    for delimiter, time in (("\t", _TIME), (";", _TIME), (",", r"\d{1,7}\.\d{1,12}"), (" ", _DECIMAL))
}
_NUMBERED_LINE = re.compile(r'^[ \t]*"?\d[\d.,eE+-]{0,30}"?[\t;, ]{1,3}"?\d', re.M)
_COUNTED = re.compile(r"(\d{1,15})\s+(\d{4,15})\s+(.+)")
_OUR_DOUBT = re.compile(r"\[(\S+)\?\] \d\.\d\d (?:heard .*|not said|doubted)")
_SILENCES = ("sil", "sp", "pau", "h#")


def label_passages(text: str, path: Path) -> list[Passage] | None:
    """None unless most lines are labels. A line that opens with a backslash gives a label's frequencies."""
    if not _NUMBERED_LINE.search(text, 0, 5000):
        return None
    lines = {
        number: line.strip()
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip("\t ;,") and not line.startswith("\\\t")
    }
    for delimiter, shape in _LABELS.items():
        found = {number: label for number, line in lines.items() if (label := _label(line, shape, delimiter))}
        if 2 * len(found) > len(lines) and (len(found) > 1 or delimiter == "\t"):
            _check_the_rest(lines, found, delimiter, path)
            said = [label for label in found.values() if not label.text.startswith("[+ ")]
            return in_time_order(as_passages(said))
    return _counted_labels(list(lines.values()))


def _label(line: str, shape: re.Pattern[str], delimiter: str) -> TimedWord | None:
    if not (found := shape.fullmatch(line)) or (start := clock_seconds(found[2])) > clock_seconds(found[4]):
        return None
    said = (found[5] or "").strip()
    if found[1] or delimiter in ",;":
        said = f"{delimiter} ".join(filter(None, split_cells(said, delimiter)))
    if doubt := _OUR_DOUBT.fullmatch(said):
        said = doubt[1]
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


def _counted_labels(lines: list[str]) -> list[Passage] | None:
    """TIMIT counts samples and HTK tenths of microseconds. The file does not say which, so it gives no times."""
    found = [label for line in lines if (label := _COUNTED.fullmatch(line))]
    if not found or len(found) < len(lines) or int(found[0][1]):
        return None
    return [Passage(" ".join(label[3] for label in found if label[3] not in _SILENCES))]
