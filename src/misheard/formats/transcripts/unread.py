"""Files that are not read. Taken as plain text they would give a page of wrong words, so they are named."""

import json
import re
from collections import Counter
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.syntax.delimited import DELIMITERS, split_cells
from misheard.formats.syntax.xml_tree import root_name
from misheard.formats.transcripts.format import Format, TranscriptFile
from misheard.formats.transcripts.headings import turns

_EXPORT = "export it as SRT, WebVTT, a TextGrid or plain text"
_BY_FIRST_BYTES = {
    "a PDF; save it as .docx or plain text": rb"%PDF-",
    "an old or locked Word document; save it as .docx": rb"\xd0\xcf\x11\xe0",
    "a binary TextGrid; save it from Praat as a text file": rb"ooBinaryFile",
    "a recording; name the audio first and its transcript second": rb"(?s)RIFF....WAVE|fLaC|OggS\0|ID3[\2-\4]",
    "Parquet; give it as a corpus, without a recording": rb"PAR1\x15",
    "a kind of subtitles that misheard does not read; export it as SRT or WebVTT": (
        rb"\{\d+\}\{\d*\}|\[\d+\]\[\d+\]|\d{3}STL\d\d\.|File Format=MacCaption|(?i:<sami>)"
    ),
    "LaTeX; save it as plain text": rb"(?:%.*\s+)*\\(?:documentclass|begin\{|section\{)",
    "an e-mail or a saved web archive; save it as HTML or plain text": rb"(?s).{0,400}MIME-Version: 1",
}
# Half of the lines must have the first shape, and some the second, which speakers' labels would not have.
_BY_LINES = {
    "RTTM, which has speakers but no words": (r"(?:SPEAKER|SPKR-INFO) \S+ \d+ ", r".*<NA>"),
    "a Toolbox or LaTeX file": (r"\\[a-z_]+\b", r"\\[a-z_]{2}"),
    "a file of settings, such as TOML or INI": (
        r"\s*(?:\[+[\w. -]+\]+$|[\w.-]+ ?= ?\S)",
        r"\s*[a-zA-Z_]{2}[\w.-]* ?=",
    ),
    "YAML": (
        r"\s*(?:- +)?[a-z_][\w-]*:(?: |$)|---$",
        r"""\s*(?:- +)?(?:[a-z_][\w-]*: +(?:[|>]-?|null)$|(?:text|transcript|start|end|id):)"""
        r"|\s+(?:- +)?[a-z_][\w-]*: ",
    ),
}
_LOOSE_JSON = re.compile(
    r"""\s*(?:(?:var|let|const) )?(?:[\w.]+ ?[=(] ?)?[\[\s]*\{\s*(?:["']\w+["']\s*:|\w+: ?["'\[{\d])"""
)
_TUPLES = re.compile(r"""\s*\[\s*(?:[\[(]\s*[\d"']|"[^"\n]*"\s*,\s*")""")
_STYLES = ("i", "b", "u", "s", "em", "strong", "font", "span", "c", "v")
_PAGE_PARTS = re.compile(r"article|blockquote|center|div|dl|h[1-6]|header|main|[ou]l|p|pre|section|table")
_NUMBER = re.compile(r"\d+[.,:]\d[\d.,:]*")
_LINES = 200


def refuse_other_files(data: bytes, path: Path) -> None:
    head = data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    for description, mark in _BY_FIRST_BYTES.items():
        if re.match(mark, head) or re.match(mark, head.replace(b"\0", b"")):
            raise InputError(f"{path}: is {description}")


def _refuse(file: TranscriptFile) -> None:
    text = file.text.strip()
    lines = [line.rstrip() for line in text[:50_000].split("\n") if line.strip()][:_LINES]
    if kind := _markup(text) or _json(text) or _by_lines(lines, file.path):
        raise InputError(f"{file.path}: is {kind}, which misheard does not read; {_EXPORT}")
    if _is_table(lines) and len(turns("\n".join(lines))) == 1:
        raise InputError(
            f"{file.path}: is a table without a header; add one that names its start, end and text"
        )


def _markup(text: str) -> str | None:
    """Speech may open with a tag such as <unk> or <laugh>. In markup, elements nest or follow one another."""
    root = root_name(text)
    is_declared = re.match(r"<(?:\?xml|!DOCTYPE)", text, re.I)
    if not is_declared and (not root or root.lower() in _STYLES or _PAGE_PARTS.fullmatch(root.lower())):
        return None
    head, closing = text[:5000], f"</{root}>"
    encloses = text.endswith(closing) and text.count(closing) == 1 and text.count("<") > 2
    is_dense = re.search(r">\s*<", head) and (re.search(r"</[\w:.-]+>$", text[-200:]) or '="' in head)
    if is_declared or encloses or is_dense:
        return f"XML of the kind <{root[:40]}>" if root else "XML"
    return None


def _json(text: str) -> str | None:
    try:
        value = json.loads(text) if text[:1] in ("[", "{") else None
    except (ValueError, RecursionError):
        value = None
    is_json = isinstance(value, dict) or (isinstance(value, list) and not re.fullmatch(r"\[\d+\]", text))
    return "JSON or the like" if is_json or _LOOSE_JSON.match(text) or _TUPLES.match(text) else None


def _by_lines(lines: list[str], path: Path) -> str | None:
    if path.suffix.lower() in (".yaml", ".yml"):
        return "YAML"
    for kind, (usual, telling) in _BY_LINES.items():
        fitting = [line for line in lines if re.match(usual, line)]
        if (
            len(fitting) > 1
            and 2 * len(fitting) > len(lines)
            and any(re.match(telling, one) for one in fitting)
        ):
            return kind
    return None


def _is_table(lines: list[str]) -> bool:
    """Whether nearly all lines have a time in the same cell of three or more."""
    for delimiter in DELIMITERS:
        rows = [cells for line in lines if len(cells := split_cells(line, delimiter)) > 2]
        timed = Counter(at for cells in rows for at, cell in enumerate(cells) if _NUMBER.fullmatch(cell))
        if max(timed.values(), default=0) >= max(0.75 * len(lines), 2):
            return True
    return False


OTHER_STRUCTURES = Format(fallback=_refuse)
