"""HTML: the text of a page as a browser shows it, without what surrounds it."""

import re
from html.parser import HTMLParser
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.syntax.xml_tree import refuse_entities, root_name
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.headings import turns
from misheard.limits import check_text_length

_EMPTY = frozenset("area base br col embed hr img input link meta source track wbr".split())  # noqa: SIM905
_BLOCKS = re.compile(
    r"article|aside|blockquote|body|caption|center|dd|details|div|dl|dt|fig\w+|footer|h[1-6r]|header|html|li|main"
    r"|[ou]l|p|pre|section|summary|t[dhr]|table"
)
_UNREAD = re.compile(
    r"aside|audio|button|canvas|del|footer|iframe|nav|noscript|r[pt]|script|select|style|svg|template|textarea"
    r"|title|video|xml"
)
_UNREAD_ROLE = re.compile(r"\b(?:noteref|(?:foot|end|rear)notes?|pagebreak|navigation|banner|toc)\b")
_HIDING_STYLE = re.compile(r"display\s*:\s*none|mso-list\s*:\s*ignore", re.I)
_LABELS = ("b", "strong", "cite", "time")
_OPENING = re.compile(r"\s*<!doctype\s+html", re.I)
# HTML lets these go unclosed.
_ENDED_BY = {tag: (tag,) for tag in ("p", "li", "dd", "dt", "rt")} | {
    "td": ("td", "th"),
    "tr": ("tr", "td", "th"),
}
_ROOTS = ("html", "head", "body", "meta")
_DEEPEST = 500  # browsers flatten what is deeper


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.main: list[str] = []
        # Each tag, whether it is unread, and where its text starts.
        self._open: list[tuple[str, bool, int]] = []
        self._row_has_data = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._open and self._open[-1][0] in _ENDED_BY.get(tag, ()):
            self.handle_endtag(tag if tag == "tr" else self._open[-1][0])
        if tag == "br" or _BLOCKS.fullmatch(tag):
            self._add("\n")
        self._row_has_data = tag == "td" or (self._row_has_data and tag != "tr")
        if tag not in _EMPTY and len(self._open) < _DEEPEST:
            is_unread = self._is_unread or _is_unread(tag, {name: value or "" for name, value in attrs})
            self._open.append((tag, is_unread, len(self.parts)))

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        depth = next((at for at in reversed(range(len(self._open))) if self._open[at][0] == tag), None)
        if depth is None:
            return
        start = self._open[depth][2]
        del self._open[depth:]
        if tag == "tr" and not self._row_has_data:
            del self.parts[start:]  # the headings of a table's columns
        elif tag == "main" and not any(name == "main" for name, _, _ in self._open):
            self.main += self.parts[start:]
        elif _BLOCKS.fullmatch(tag):
            self._add("\n")
        elif tag in _LABELS and "".join(self.parts[max(start - 2, 0) : start]).rstrip(" ")[-1:] in "\n\t":
            self._add("\v" if tag in ("b", "strong") else "\t")

    def handle_data(self, data: str) -> None:
        keeps_lines = "\n" in data and any(tag == "pre" for tag, _, _ in self._open)
        self._add(data if keeps_lines else re.sub(r"[ \t\n\f\v]+", " ", data))

    @property
    def _is_unread(self) -> bool:
        return bool(self._open) and self._open[-1][1]

    def _add(self, text: str) -> None:
        if not self._is_unread:
            self.parts.append(text)


def _is_unread(tag: str, attributes: dict[str, str]) -> bool:
    return bool(
        _UNREAD.fullmatch(tag)
        or "hidden" in attributes
        or _HIDING_STYLE.search(attributes.get("style", ""))
        or _UNREAD_ROLE.search(f"{attributes.get('role')} {attributes.get('epub:type')}")
    )


def page_text(markup: str, name: Path | str) -> str:
    """A line for each paragraph, heading or cell. A tab follows bold type that opens one, as after a label."""
    if re.search(r"<!ENTITY\s", markup):
        refuse_entities(name)
    page = _Page()
    # The standard parser takes quadratic time over tags that never close.
    markup = re.sub(r"<(?=(?:[^<>]*+<){20})", "&lt;", markup)
    try:
        page.feed(markup)
        page.close()
    except (AssertionError, ValueError):  # for a bad declaration, or a character's bad number
        raise InputError(f"{name}: is HTML that cannot be read; save it again from a browser") from None
    text = "".join(page.main if "".join(page.main).strip() else page.parts)
    text = re.sub(r"\v +", "\t", text).replace("\v", "")
    lines = (re.sub(r" *\t[ \t]*", "\t", re.sub(" +", " ", line)).strip() for line in text.split("\n"))
    return "\n".join(filter(None, lines))


def _read(file: TranscriptFile) -> Parsed | None:
    is_page = _OPENING.match(file.text) or (root_name(file.text) or "").lower() in _ROOTS
    return _parsed(file) if is_page else None


def _read_part(file: TranscriptFile) -> Parsed | None:
    """Tags that only style words also occur in plain text, and Markdown may hold any."""
    suffix, root = file.path.suffix.lower(), (root_name(file.text) or "").lower()
    blocks = len(re.findall(r"</(?:p|div|li|td)>|<br ?/?>|<p>", file.text[:20_000], re.I))
    is_part = blocks > 1 or _BLOCKS.fullmatch(root) or (suffix in HTML.suffixes and "</" in file.text)
    return _parsed(file) if is_part and suffix not in (".md", ".markdown") else None


def _parsed(file: TranscriptFile) -> Parsed:
    text = page_text(file.text, file.path)
    if not text:
        raise InputError(
            f"{file.path}: is a page without text; copy the transcript from a browser into a .txt"
        )
    check_text_length(text, file.path)
    return "html", turns(text)


HTML = Format(read=_read, fallback=_read_part, suffixes=(".html", ".htm", ".xhtml"))
