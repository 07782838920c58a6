"""Markdown, read as the page that it stands for."""

import re
from functools import partial

from misheard.formats.syntax.cells import line_cells
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.headings import turns
from misheard.formats.transcripts.web_page import page_text
from misheard.limits import check_text_length

_SUFFIXES = (".md", ".markdown")
_FRONT_MATTER = re.compile(r"\s*(---|\+\+\+)[ \t]*\n[\w-]+ ?[:=](?s:.*?)\n\1[ \t]*(?:\n|$)")
# A heading, a link, or the rule under a table's header. Subtitles put # around what is sung.
_CLEAR_MARK = re.compile(r"^#{2,6} +\S|\A\s*# .*[^#\s]\n\n|\]\((?:https?:|#|\.?/)|^\|? ?:?-{3,}:? ?\|", re.M)
_MASK = re.compile(r"(?<=[^\W\d_])\*+(?=[^\W\d_])")  # two of "sh*t" would put what is between in italics
_FOOTNOTE = re.compile(r"^\[\^[^\]\s]{1,30}\]:.*|\[\^[^\]\s]{1,30}\]", re.M)


def _read(file: TranscriptFile) -> Parsed | None:
    text = file.text.replace("\xa0", " ")  # as copied from a web page; it would hide headings and lists
    front = _FRONT_MATTER.match(text)
    if not (file.path.suffix.lower() in _SUFFIXES or front or _CLEAR_MARK.search(text, 0, 20_000)):
        return None
    from markdown_it import MarkdownIt

    check_text_length(text, file.path)
    source = _FOOTNOTE.sub("", text[front.end() if front else 0 :])
    source = _MASK.sub(lambda stars: r"\*" * len(stars[0]), source)
    # Lines are kept, since one may be a heading of a turn. Indented text is speech, not code.
    parser = MarkdownIt("commonmark", {"breaks": True}).enable(["table", "strikethrough"]).disable("code")
    page = re.sub(r"<(/?)s>", r"<\1del>", parser.render(source))
    return "markdown", turns(page_text(page, file.path))


MARKDOWN = Format(fallback=_read, cells=partial(line_cells, opening=""), suffixes=_SUFFIXES)
