"""Lines that translate the speech, as in bilingual subtitles. They are not checked."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from misheard.records import Transcript
from misheard.tasks.verify.optional import Option, share_said, tokens_in
from misheard.text.codes import language_name
from misheard.text.dictionary import base_language
from misheard.text.identify import is_plainly_english, text_languages
from misheard.text.language import unbroken_spans
from misheard.text.tokens import Token

_LEAST_OWN_LINES, _LEAST_OWN_SAID = 0.25, 0.3  # with less, it is the whole text that does not fit
_RULED_OUT, _SURE = 0.05, 0.6
_LEAST_LETTERS = 15
_TOO_FEW_WORDS = 3  # to tell a line's language by
_ALTERNATING = 0.4  # the share of an untimed text's lines from which on each has its original beside it


@dataclass(frozen=True, eq=False)
class Line:
    """`screen` is the same for lines that are shown together."""

    tokens: Option
    screen: object
    is_suspect: bool

    @property
    def text(self) -> str:
        return " ".join(token.text for token in self.tokens.values())


def lines_of(transcript: Transcript, tokens: Sequence[Token], language: str) -> list[Line]:
    """Empty unless some lines, but not nearly all, look as if they were in another language."""
    if "\n" not in transcript.text.strip():
        return []
    items = unbroken_spans(transcript.text)
    cues = [cue for cue in transcript.cues if cue.first < len(items)]
    starts, lines = [items[cue.first][0] for cue in cues], []
    for found in re.finditer(".+", transcript.text):
        own = {
            at: tokens[at]
            for at in tokens_in(tokens, *found.span())
            if tokens[at].readings or tokens[at].foreign
        }
        if own:
            number = bisect_right(starts, tokens[min(own)].start) - 1
            line = Line(own, cues[number].start if cues else None, False)
            lines.append(replace(line, is_suspect=_seems_foreign(line.text, base_language(language))))
    suspects = sum(line.is_suspect for line in lines)
    return _with_short_ones(lines) if 0 < suspects <= (1 - _LEAST_OWN_LINES) * len(lines) else []


def _seems_foreign(text: str, language: str) -> bool:
    if language == "en":
        return not is_plainly_english(text)
    return text_languages(text).get(language, 1.0) < _RULED_OUT


def _with_short_ones(lines: list[Line]) -> list[Line]:
    """`No.` may be Spanish. It is suspect if it stands where most screens have their translation."""
    screens = defaultdict(list)
    for at, line in enumerate(lines):
        screens[line.screen].append(at)
    shared = [own for screen, own in screens.items() if screen is not None and len(own) > 1]
    ends = Counter(end for own in shared for end in (0, -1) if lines[own[end]].is_suspect)
    for end, count in ends.most_common(1):
        for at in (own[end] for own in shared if 2 * count > len(shared)):
            if len(lines[at].tokens) <= _TOO_FEW_WORDS:
                lines[at] = replace(lines[at], is_suspect=True)
    return lines


def without_translations(
    tokens: Sequence[Token], lines: Sequence[Line], said: set[int], language: str
) -> tuple[list[Token], list[str]]:
    """And the warning, if any. A translation was not said, and is plainly in another language."""
    tokens = list(tokens)
    found = [line for line in lines if line.is_suspect and share_said(line.tokens, said) < 0.5]
    own = {at: token for line in lines if not line.is_suspect for at, token in line.tokens.items()}
    if not found or share_said(own, said) < _LEAST_OWN_SAID:
        return tokens, []
    text = "\n".join(line.text for line in found)
    languages = text_languages(text)
    other = max(languages, key=languages.__getitem__)
    is_ruled_out = languages.get(base_language(language), 0) < _RULED_OUT and languages[other] >= _SURE
    is_other_script = all(any(token.foreign for token in line.tokens.values()) for line in found)
    if not (is_other_script or (is_ruled_out and len(text) >= _LEAST_LETTERS)):
        return tokens, []
    originals = {line.screen for line in set(lines).difference(found)}
    for line in found:
        is_beside = (
            len(found) >= _ALTERNATING * len(lines) if line.screen is None else line.screen in originals
        )
        for at in line.tokens:
            # Without its original beside it, the line stands for speech that the text does not spell out.
            tokens[at] = replace(
                tokens[at], readings=(), foreign=False, mask=None if is_beside else "unheard"
            )
    name = language_name(other) if is_ruled_out else "another language"
    return tokens, [
        f"{len(found)} of {len(lines)} lines, such as {found[0].text[:50]!r}, seem to be translated into {name}, "
        "and were not checked; have them proofread by eye"
    ]
