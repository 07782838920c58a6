"""A lexicon that was kept in a spreadsheet, as the plain lines that `lexicon` reads."""

import re
from itertools import dropwhile, islice, takewhile

from misheard.errors import InputError
from misheard.formats.syntax.delimited import split_cells

NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|\.\d+)([eE][-+]?\d+)?")
_QUOTED = re.compile(r'"[^"\t]+"\t')
_DECIMAL_COMMA = re.compile(r"\S+ +[01],\d")
_WORD, _PHONES = "words?", "phones|phonemes|pronunciations?|transcription|ipa|arpabet"
_WEIGHT = r"prob\w*|weight"
_SPACED_HEADER = re.compile(rf"{_WORD}\s(?:.*\s)?(?:{_PHONES})", re.I)
_TITLE_LINES = 20

Lines = dict[int, str]
"""By their numbers."""


def plain_lines(lines: Lines, name: object) -> Lines:
    """Without any title and header, and with tabs between the cells. Other lexicons are only trimmed."""
    if (headed := _by_headings(lines, name)) is not None:
        return headed
    lines = _without_cells({number: line.strip() for number, line in _without_title(lines).items()})
    if _SPACED_HEADER.fullmatch(next(iter(lines.values()), "")):
        lines = dict(islice(lines.items(), 1, None))
    _check_for_other_columns(lines, name)
    return lines


def _by_headings(lines: Lines, name: object) -> Lines | None:
    """A header says which columns count, in whatever order they stand. A title above it fills one cell."""
    for delimiter in "\t;,":
        rows = ((number, split_cells(line, delimiter)) for number, line in lines.items())
        _, headings = next((row for row in islice(rows, _TITLE_LINES) if any(row[1][1:])), (0, []))
        word, weight, phones = (_column(headings, one) for one in (_WORD, _WEIGHT, _PHONES))
        if word is None or phones is None:
            continue
        # Cells beyond the last heading are more phones, as where each has a cell of its own.
        stop = phones + 1 if any(headings[phones + 1 :]) else None
        picked = {}
        for number, cells in filter(lambda row: any(row[1]), rows):
            if len(cells) > 1 and not (any(cells[word : word + 1]) and any(cells[phones:stop])):
                raise InputError(f"{name}:{number}: has no word or no phones; fill in both")
            head = [cell for at in (word, weight) if at is not None for cell in cells[at : at + 1]]
            picked[number] = "\t".join([*head, *cells[phones:stop]]).strip()
        return picked
    return None


def _column(headings: list[str], pattern: str) -> int | None:
    return next((at for at, heading in enumerate(headings) if re.fullmatch(pattern, heading, re.I)), None)


def _without_title(lines: Lines) -> Lines:
    """A title fills only the first cell of its row, and has an empty row below it."""
    rows = dict(dropwhile(lambda row: re.fullmatch(r"[^\t;,]*(?:\t+|;+|,+)", row[1]), lines.items()))
    number, first = next(iter(rows.items()), (0, ""))
    is_set_apart = not lines.get(number - 1, "").strip("\t;,")
    return rows if is_set_apart and re.search(r"[\t;,]\S", first) else lines


def _without_cells(lines: Lines) -> Lines:
    first = next(iter(lines.values()), "")
    for delimiter in "\t" if "\t" in first else ";,":
        # In a plain lexicon a word may open with a quotation mark, and a probability have a decimal comma.
        is_plain = not _QUOTED.match(first) if delimiter == "\t" else _DECIMAL_COMMA.match(first)
        if delimiter not in first or is_plain:
            continue
        rows = {number: list(filter(None, split_cells(line, delimiter))) for number, line in lines.items()}
        if all(len(cells) != 1 for cells in rows.values()):
            return {number: "\t".join(cells) for number, cells in rows.items() if cells}
    return lines


def _check_for_other_columns(lines: Lines, name: object) -> None:
    """Phones have one cell together, or one each. If every row has more than that, some are not phones."""
    widths, is_spaced = set(), False
    for line in lines.values():
        cells = takewhile(lambda cell: not cell.startswith("#"), re.split(r" *\t\s*", line)[1:])
        phones = list(dropwhile(lambda cell: all(map(NUMBER.fullmatch, cell.split())), cells))
        widths.add(len(phones))
        if len(phones) < 2 or len(widths) > 1:
            return
        is_spaced |= any(" " in cell for cell in phones)
    if is_spaced and len(lines) > 1:
        raise InputError(
            f"{name}: it is unclear which column holds the phones; add a header with word and phones, "
            "or take out the other columns"
        )
