"""What a file's own headers show that its decoder passes over in silence."""

import re
import struct
from dataclasses import dataclass
from typing import BinaryIO

SHORTER = "the file is shorter than its header says"
_OGG_PAGE = b"OggS\0"
_OGG_SERIAL = slice(14, 18)
_OGG_HEADER_BYTES = 27
_LONGEST_OGG_PAGE = 65307


@dataclass(frozen=True)
class Headers:
    """fault: what is wrong with the file's length.
    chained: it is several Ogg streams end to end, each with its own clock.
    """

    fault: str | None = None
    chained: bool = False
    is_mp4: bool = False


def read_headers(file: BinaryIO) -> Headers:
    if not file.seekable():
        return Headers()
    size = file.seek(0, 2)
    file.seek(0)
    try:
        head = file.read(_OGG_HEADER_BYTES)
        if head[:4] == b"RIFF" and head[8:12] == b"WAVE":
            return Headers(_wav_fault(file, size))
        if head.startswith(_OGG_PAGE):
            return _ogg(file, size, head)
        return Headers(is_mp4=head[4:8] == b"ftyp")
    finally:
        file.seek(0)


def _wav_fault(file: BinaryIO, size: int) -> str | None:
    file.seek(12)
    while len(head := file.read(8)) == 8:
        name, length = struct.unpack("<4sI", head)
        end = file.seek(length + length % 2, 1)
        if name != b"data":
            continue
        if end > size + 1:
            return SHORTER
        # Some writers leave out the byte that pads an odd length.
        file.seek(end - length % 2)
        following = file.read(9)
        starts = {following[:8], following[length % 2 :][:8]}
        if size - end > 1000 and not any(_is_metadata(start, size - end + 1) for start in starts):
            return "the file is longer than its header says"
        break
    return None


def _is_metadata(start: bytes, room: int) -> bool:
    """Samples may look like a chunk's name, but seldom go on with a size that fits."""
    is_chunk = re.match(rb"[\w ]{4}", start) and int.from_bytes(start[4:], "little") <= room
    return bool(is_chunk) or start.startswith((b"ID3", b"APETAGEX"))


def _ogg(file: BinaryIO, size: int, head: bytes) -> Headers:
    file.seek(max(size - _LONGEST_OGG_PAGE, 0))
    tail = file.read()
    page = tail[max(tail.rfind(_OGG_PAGE), 0) :]
    if len(page) < _OGG_HEADER_BYTES:
        return Headers(SHORTER, chained=True)
    body = _OGG_HEADER_BYTES + page[_OGG_HEADER_BYTES - 1]
    is_cut = page.startswith(_OGG_PAGE) and len(page) < body + sum(page[_OGG_HEADER_BYTES:body])
    return Headers(SHORTER if is_cut else None, chained=page[_OGG_SERIAL] != head[_OGG_SERIAL])
