"""Rich text, as it reads with its tracked changes accepted."""

import re
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.transcripts.format import Container
from misheard.io.files import decode_text

_OPENING = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*\{\\rtf")
_CONTROL = re.compile(r"\\(?:[^a-z]|([a-z]+)(-?\d+)?)|(HYPERLINK)(?=\s)", re.S)
# striprtf would keep deleted text and the numbers of lists, and would join a table's cells with bars.
_REPLACED = {"deleted": r"\*\deleted", "listtext": r"\*\listtext", "cell": r"\par", "nestcell": r"\par"}


def _text(data: bytes, path: Path) -> str | None:
    if not _OPENING.match(data[:200].replace(b"\0", b"")):
        return None
    if data.lstrip()[:5] != b"{\\rtf":  # a text editor saved it again
        data = decode_text(data, path).encode()
    from striprtf.striprtf import rtf_to_text

    source = _CONTROL.sub(_prepared, _as_text(data))
    braces = re.sub(r"\\.|[^{}\\]+", "", source, flags=re.S)
    try:
        if braces.count("{") > braces.count("}") and "\\bin" not in source:
            raise ValueError
        # A character beyond the first 65,536 comes as two halves.
        text: str = rtf_to_text(source).encode("utf-16", "surrogatepass").decode("utf-16")
    except (ValueError, LookupError, TypeError, OverflowError):
        raise InputError(f"{path}: is rich text that is damaged or cut off; save it again") from None
    return text.replace("\r", "\n").replace("\u2028", "\n").replace("\0", "")


def _as_text(data: bytes) -> str:
    """Rich text should be ASCII. Other bytes are UTF-8 from a script, or else in the document's code page."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return re.sub(rb"[\x80-\xff]", lambda byte: b"\\'%02x" % byte[0][0], data).decode()


def _prepared(control: re.Match[str]) -> str:
    """A link loses its keyword, or its address would be added to its words."""
    # striprtf's search of the font table takes cubic time unless each font has a line, a name and an end.
    if control[1] in ("f", "fcharset"):
        return f"\n{control[0]}" if control[1] == "f" else f"{control[0]} x;"
    return "" if control[3] else control[0] if control[2] == "0" else _REPLACED.get(control[1], control[0])


RTF = Container(text=_text, suffixes=(".rtf",))
