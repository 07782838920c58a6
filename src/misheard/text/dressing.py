"""A text in the case, digits and punctuation of a recogniser's own, in any language."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from misheard.text.comparison import Comparison
from misheard.text.language import LanguageRules
from misheard.text.tokens import Token

Span = tuple[int, int]


@dataclass
class Dressed:
    """`spans` are its words, without their punctuation. `places` says which of them stand for each token."""

    text: str = ""
    spans: list[Span] = field(default_factory=list)
    places: list[list[int]] = field(default_factory=list)

    def add(self, word: str, trail: str) -> int:
        self.spans.append((len(self.text), len(self.text) + len(word)))
        self.text += word + trail
        return len(self.spans) - 1


def core(token: Token) -> Span:
    """Where the token lies in its text, without the punctuation around it."""
    kept = [at for at, letter in enumerate(token.text) if unicodedata.category(letter)[0] in "LMN"]
    return (token.start + kept[0], token.start + kept[-1] + 1) if kept else (token.start, token.end)


def bare(token: Token) -> str:
    start, end = core(token)
    return token.text[start - token.start : end - token.start]


def as_heard(text: str, heard: Sequence[Token]) -> Dressed:
    """A recogniser's own text. A token that is not speech has no place."""
    dressed = Dressed(text)
    for token in heard:
        dressed.places.append([len(dressed.spans)] * bool(token.readings))
        dressed.spans += [core(token)] * bool(token.readings)
    return dressed


def dressed_like(
    own: Dressed, tokens: Sequence[Token], comparison: Comparison, rules: LanguageRules
) -> Dressed:
    """Where the two agree, the recogniser's word stands in. So the style that the user typed changes nothing."""
    words = [own.text[start:end] for start, end in own.spans]
    starts = [*(start for start, _ in own.spans), len(own.text)]
    trails = [own.text[end:following] for (_, end), following in zip(own.spans, starts[1:], strict=True)]
    spans_of = [own.places[owner][0] for owner in comparison.owners]
    apart = [*comparison.inserted, *map(comparison.instead, range(len(tokens)))]
    disputed = {spans_of[word] for some in apart for word in some}
    typed = "".join(token.text for token in tokens)
    has_case = typed != typed.lower() and typed != typed.upper()
    dressed, borrowed = Dressed(own.text[: starts[0]] if own.spans else rules.separator), {}
    for token, same, opposite in zip(tokens, comparison.same, comparison.opposite, strict=True):
        owners = sorted({spans_of[word] for word in opposite})
        # A heard word can stand in only if all of it agrees with the text.
        if same and owners and disputed.isdisjoint(owners):
            for owner in (owner for owner in owners if owner not in borrowed):
                _set_apart(dressed, words[owner], rules)
                borrowed[owner] = dressed.add(words[owner], trails[owner])
            dressed.places.append([borrowed[owner] for owner in owners])
            continue
        word = rules.in_script_of(bare(token), own.text)
        if not has_case:
            word = word.lower()
        opens = not dressed.spans or dressed.text.rstrip()[-1:] in ".!?"
        is_like_a_name = not has_case and owners and words[owners[0]][:1].isupper()
        if (opens and own.text != own.text.lower()) or is_like_a_name:
            word = word[:1].upper() + word[1:]
        _set_apart(dressed, word, rules)
        dressed.places.append([dressed.add(word, trails[owners[-1]] if owners else "")])
    dressed.text = dressed.text.rstrip()
    return dressed


def _set_apart(dressed: Dressed, word: str, rules: LanguageRules) -> None:
    """Even an unspaced script has a space between two foreign words."""
    last = dressed.text[-1:]
    is_needed = rules.separator or (last.isascii() and last.isalpha() and word[:1].isascii())
    if dressed.spans and is_needed and " " not in dressed.text[dressed.spans[-1][1] :]:
        dressed.text += " "
