"""Scenarist's closed captions: the byte pairs of CEA-608, of which the first channel is read.

This follows what is written, not what is on the screen, so a row that rolls up or stays is read once. ttconv and
pycaption give screens, and ttconv passes over a line that it cannot read.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from misheard.errors import InputError
from misheard.formats.syntax.times import timecode_frames
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage
from misheard.formats.transcripts.rolling import unrolled
from misheard.records import Seconds

_HEADER = re.compile(r"^[ \t]*Scenarist_SCC.*", re.I | re.M)
_LINE = re.compile(r"(\d\d):(\d\d)[:;](\d\d)([:;.,])(\d\d)((?:\s+[0-9a-f]{4})*+(?:\s+[0-9a-f]{2})?)", re.I)
_FRAME: Seconds = 1001 / 30_000

_BASIC = dict(zip(b"*\\^_`{|}~\x7f'", "áéíóúç÷Ññ '", strict=True))
_SPECIAL = "®°½¿™¢£♪à èâêîôû"
_EXTENDED = {0x12: "ÁÉÓÚÜü‘¡*’—©℠•“”ÀÂÇÈÊËëÎÏïÔÙùÛ«»", 0x13: "ÃãÍÌìÒòÕõ{}\\^_|~ÄäÖöß¥¤¦ÅåØø┌┐└┘"}
# For each first byte of an address, its two rows.
_ROWS = {0x11: 1, 0x12: 3, 0x15: 5, 0x16: 7, 0x17: 9, 0x10: 11, 0x13: 12, 0x14: 14}
_POP_ON, _BACKSPACE, _DELETE_TO_END, _PAINT_ON = 0x20, 0x21, 0x24, 0x29
_ERASE_SHOWN, _RETURN, _ERASE_HIDDEN, _SHOW = 0x2C, 0x2D, 0x2E, 0x2F
_ROLL_UP, _TEXT_SERVICE = (0x25, 0x26, 0x27), (0x2A, 0x2B)


class _Decoder:
    def __init__(self) -> None:
        self.passages: list[Passage] = []
        self._rows: dict[int, list[str]] = {}  # written, and not yet in a passage
        self._row, self._column, self._mode = 15, 0, _PAINT_ON
        self._is_first_channel = True
        self._time = self._began = 0.0
        self._last_code: tuple[int, int] | None = None

    def take(self, first: int, second: int, time: Seconds) -> None:
        self._time = time
        if 0x10 <= first < 0x20:
            # Each code may be sent twice, in case one is lost.
            self._last_code = None if self._last_code == (first, second) else (first, second)
            self._is_first_channel = first < 0x18
            if self._last_code and self._is_first_channel:
                self._obey(first, second)
        elif first or second:
            self._last_code = None
            self._is_first_channel &= not 0 < first < 0x10  # data about the programme follows
            for byte in (first, second):
                if byte >= 0x20 and self._is_first_channel:
                    self._write(_BASIC.get(byte, chr(byte)))

    def _obey(self, first: int, second: int) -> None:
        if second >= 0x40:
            self._move(_ROWS[first] + (second >= 0x60), (second & 0x0E) * 2 if second & 0x10 else 0)
        elif second < 0x20:
            return
        elif first in (0x14, 0x15) and second < 0x30:
            self._command(second)
        elif first == 0x11:  # a change of style takes up a space
            self._write(_SPECIAL[second - 0x30] if second >= 0x30 else " ")
        elif first in _EXTENDED:  # it replaces the plain letter that was sent for older sets
            self._column = max(self._column - 1, 0)
            self._write(_EXTENDED[first][second - 0x20])
        elif first == 0x17 and second <= 0x23:
            self._column += second - 0x20

    def _move(self, row: int, column: int) -> None:
        is_written = column < len(self._rows.get(row, ()))
        if self._mode != _POP_ON and (row != self._row or is_written):
            self.finish()
        elif is_written and not column:  # a caption that was never shown
            del self._rows[row]
        self._row, self._column = row, column

    def _command(self, code: int) -> None:
        if code in (_POP_ON, _PAINT_ON, *_ROLL_UP, *_TEXT_SERVICE):
            if code == _POP_ON or code in _TEXT_SERVICE:
                self.finish()
            self._mode = code
        elif code == _SHOW:
            self._began, self._mode = self._time, _POP_ON
            self._end_shown(self._time)
            self._show()
        elif code == _ERASE_SHOWN:
            self.finish()
            self._end_shown(self._time)
        elif code == _ERASE_HIDDEN and self._mode == _POP_ON:
            self._rows = {}
        elif code == _RETURN:
            self.finish()
            self._row, self._column = self._row + (self._mode == _POP_ON), 0
        elif code in (_BACKSPACE, _DELETE_TO_END):
            self._column = max(self._column - (code == _BACKSPACE), 0)
            del self._rows.get(self._row, [])[self._column :]

    def _write(self, character: str) -> None:
        if self._mode in _TEXT_SERVICE:
            return
        if not self._rows:
            self._began = self._time
        row = self._rows.setdefault(self._row, [])
        row += " " * (self._column + 1 - len(row))
        row[self._column] = character
        self._column += 1

    def finish(self) -> None:
        """Ends what is being written straight onto the screen."""
        if self._mode != _POP_ON:
            self._show()

    def _show(self) -> None:
        lines = (" ".join("".join(row).split()) for _, row in sorted(self._rows.items()))
        if text := "\n".join(filter(None, lines)):
            self._end_shown(self._began)
            self.passages.append(Passage(text, self._began))
        self._rows = {}

    def _end_shown(self, time: Seconds) -> None:
        if self.passages and self.passages[-1].end is None:
            self.passages[-1] = replace(self.passages[-1], end=time)


def _read(file: TranscriptFile) -> Parsed | None:
    if not _HEADER.search(file.text, 0, 2000) and not re.match(r"\s*[\d:;]{11}\s+9[0-9a-f]{3} ", file.text):
        return None
    lines, decoder = list(_lines(file)), _Decoder()
    # A programme's timecode starts at a whole hour, such as 01:00:00:00.
    origin = min((seconds for seconds, _, _, pairs in lines if len(pairs) > 8), default=0) // 3600 * 3600
    for seconds, drops, frames, pairs in lines:
        first = timecode_frames(seconds - origin, 30, drops) + frames
        for at in range(0, len(pairs), 2):  # one pair goes with each frame, and each byte's top bit is parity
            decoder.take(pairs[at] & 0x7F, pairs[at + 1] & 0x7F, max(first + at // 2, 0) * _FRAME)
    decoder.finish()
    if not decoder.passages:
        raise InputError(f"{file.path}: shows no caption on its first channel; export the captions as CC1")
    return "scc", unrolled(decoder.passages)


def _lines(file: TranscriptFile) -> Iterator[tuple[int, bool, int, bytes]]:
    """Each line's whole seconds, whether its timecode drops frames, its frame, and its bytes."""
    header = _HEADER.search(file.text, 0, 2000)
    skipped = file.text.count("\n", 0, header.end()) if header else 0
    for number, line in enumerate(map(str.strip, file.text.split("\n")[skipped:]), skipped + 1):
        if found := _LINE.fullmatch(line):
            seconds = 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3])
            codes = "".join(code.ljust(4, "0") for code in found[6].split())  # a last pair may be half empty
            yield seconds, found[4] != ":", int(found[5]), bytes.fromhex(codes)
        elif line and not _HEADER.match(line):
            raise InputError(
                f"{file.path}:{number}: is not a timecode followed by codes such as 9420; export the file again"
            )


SCC = Format(read=_read, suffixes=(".scc",))
