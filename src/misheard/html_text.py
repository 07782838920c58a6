"""Marked text as HTML that needs no style sheet or script, for notebooks and reports. Marks do not need colour."""

from html import escape

from misheard.layout import direction

_MARK = "padding:.05em .25em;border-radius:.3em;"
_DOUBT = (
    _MARK
    + "background:rgba(225,70,50,.16);text-decoration:underline wavy #d9442e;text-underline-offset:.25em"
)
_MISSING = _MARK + "background:rgba(230,165,20,.2);outline:1px dashed #b98410"
_UNCLEAR = (
    _MARK + "background:rgba(120,130,150,.16);text-decoration:underline dotted;text-underline-offset:.25em"
)
_NOTE = "font:.7em system-ui,sans-serif;opacity:.75;white-space:nowrap;margin-inline:.3em"
_QUOTED_CHARACTERS = 200


def percent(probability: float) -> str:
    return "<1%" if probability < 0.005 else ">99%" if probability >= 0.995 else f"{probability:.0%}"


def figure(confidence: float, measure: str | None) -> str:
    """A measure is not a probability, so it is not shown as one."""
    return f"{confidence:.2f}" if measure else percent(confidence)


def doubted_html(word: str, note: str = "") -> str:
    return f'<span class="doubt" dir="auto" style="{_DOUBT}">{escape(word)}</span>{_note(note)}'


def unclear_html(text: str, note: str = "") -> str:
    return f'<span class="unclear" dir="auto" style="{_UNCLEAR}">~ {escape(text)}</span>{_note(note)}'


def kind_note(kind: str | None) -> str:
    """What follows an omission's words. Content is the usual kind, and goes without saying."""
    return "" if kind in (None, "content") else f" ({kind})"


def shortened(heard: str) -> str:
    return heard[:_QUOTED_CHARACTERS] + "…" * (len(heard) > _QUOTED_CHARACTERS)


def missing_html(heard: str | None, note: str = "") -> str:
    quoted = shortened(heard or "…")
    return f'<span class="missing" dir="auto" style="{_MISSING}">+ {escape(quoted)}</span>{_note(note)}'


def card_html(title: str, verdict: str, text: str, marked: str, remarks: list[str]) -> str:
    """`marked` is `text` as HTML, and the rest are plain. Jupyter would read what lies between two $ as mathematics."""
    lines = "".join(f'<div style="opacity:.75">{escape(remark)}</div>' for remark in remarks)
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="padding:.7em 1em;max-width:60em;'
        'border:1px solid rgba(128,128,128,.35);border-radius:.6em">'
        f'<div><b>{escape(title)}</b> <span style="opacity:.75">{escape(verdict)}</span></div>'
        f'<div dir="{direction(text)}" style="font:1.25em/1.9 Georgia,serif">{marked}</div>{lines}</div>'
    )


def _note(note: str) -> str:
    return f'<span dir="ltr" style="{_NOTE}">{escape(note)}</span>' if note else ""
