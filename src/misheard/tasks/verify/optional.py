"""Tokens that may or may not have been said. The audio decides, before the witnesses are asked about the rest."""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from misheard.records import Posteriorgram
from misheard.search import long_audio
from misheard.search.align import Placed
from misheard.tasks.verify.speech import Speech
from misheard.text.asides import Aside, asides
from misheard.text.lexicon import Lexicon
from misheard.text.markup import blank_markup, label_spans
from misheard.text.masks import bleeped_spans
from misheard.text.tokens import Token

Option = Mapping[int, Token]
"""Tokens that were said together or not at all, by their indices, as they are read if they were said."""

_LONGEST_LUCK = 60  # frames
_AS_SPEECH = str.maketrans("[{<【]}>】:：", "(((())))，，")


def with_options(text: str, lexicon: Lexicon) -> tuple[list[Token], list[Option]]:
    """The text's tokens as they are if no option was said, and the options."""
    tokens = lexicon.tokens(text)
    for start, end in bleeped_spans(blank_markup(text, lexicon.rules)):
        for at in tokens_in(tokens, start, end):
            tokens[at] = replace(tokens[at], readings=(), foreign=False, mask="bleep")
    options = list(_of_asides(text, tokens, lexicon))
    shared = lexicon.rules.shared_parts([one.text for one in tokens], [one.readings for one in tokens])
    for at, more in shared.items():
        if all(more):
            tokens[at] = replace(tokens[at], readings=tuple(dict.fromkeys([*tokens[at].readings, *more])))
        elif tokens[at].readings:
            options.append({at: tokens[at]})
            tokens[at] = replace(tokens[at], readings=())
    return tokens, options


def tokens_in(tokens: Sequence[Token], start: int, end: int) -> range:
    """The indices of those that have a character in this span of the text."""
    return range(
        bisect_right(tokens, start, key=lambda t: t.end), bisect_left(tokens, end, key=lambda t: t.start)
    )


def _of_asides(text: str, tokens: list[Token], lexicon: Lexicon) -> Iterator[Option]:
    """Silences the asides in `tokens`. A word with one attached, such as `came.2`, gains a reading without it."""
    found = asides(text)
    starts = {one.start for one in found}
    found += [Aside(*span) for span in label_spans(text, lexicon.rules) if span[0] not in starts]
    if not found:
        return
    said, silent = list(text), list(text)
    for one in found:
        # A label's colon lies just beyond it.
        end = one.end + (text[one.end : one.end + 1] in (":", "："))
        said[one.start : end] = text[one.start : end].translate(_AS_SPEECH)
        silent[one.start : one.end] = (c if c.isspace() else "…" for c in text[one.start : one.end])
    if_said, if_silent = (
        {(token.start, token.end): token.readings for token in lexicon.tokens("".join(version))}
        for version in (said, silent)
    )
    for one in found:
        option = {}
        for at in tokens_in(tokens, one.start, one.end):
            token = tokens[at]
            span, mask = (token.start, token.end), token.mask or one.mask
            if token.readings and (rest := if_silent.get(span)):
                tokens[at] = replace(token, readings=tuple(dict.fromkeys(rest + token.readings)), mask=mask)
                continue
            if not token.mask and (readings := token.readings or if_said.get(span)):
                option[at] = replace(token, readings=readings)
            tokens[at] = replace(token, readings=(), mask=mask)
        if option:
            yield option


def said_tokens(
    tokens: Mapping[int, Token], options: Sequence[Option], speech: Speech, lexicon: Lexicon
) -> dict[int, Placed]:
    """The tokens that an alignment finds in the audio, by their indices. Those of options cost nothing to leave out."""
    speller = speech.timekeeper.speller(lexicon)
    optional = {at: token for option in options for at, token in option.items()}
    sounds = {
        at: [*speller.choices(token), *[()] * (at in optional)]
        for at, usual in tokens.items()
        if speller.can_say(token := optional.get(at, usual))
    }
    placed = long_audio.place(speech.whole(), list(sounds.values()))
    found = {at: one for at, one in zip(sounds, placed, strict=True) if one}
    lucky = set(_by_chance(found, optional, speech.whole()))
    return {at: one for at, one in found.items() if not one.replaced and at not in lucky}


def _by_chance(found: Mapping[int, Placed], optional: Container[int], heard: Posteriorgram) -> Iterator[int]:
    """A short note fits somewhere in any passage that the text lacks. One that was said fills its gap."""
    is_speech = heard.log_probs.argmax(axis=1) != heard.silence
    edges = [0, *(edge for one in found.values() for edge in (one.start, one.end)), len(heard)]
    for is_optional, group in groupby(enumerate(found), lambda item: item[1] in optional):
        numbers, indices = zip(*group, strict=True)
        if is_optional and sum(found[at].end - found[at].start for at in indices) < _LONGEST_LUCK:
            own = sum(is_speech[found[at].start : found[at].end].sum() for at in indices)
            if 2 * own < is_speech[edges[2 * numbers[0]] : edges[2 * numbers[-1] + 3]].sum():
                yield from indices


def share_said(tokens: Mapping[int, Token], said: Container[int]) -> float:
    """By their letters, since short words are found anywhere."""
    sizes = {at: len("".join(token.readings[0])) for at, token in tokens.items() if token.readings}
    return sum(size for at, size in sizes.items() if at in said) / max(sum(sizes.values()), 1)


def with_those_said(tokens: Sequence[Token], options: Sequence[Option], said: set[int]) -> list[Token]:
    """An option of which half was said is checked in full, so that a wrong word in it is doubted."""
    chosen = {at: token for one in options if share_said(one, said) >= 0.5 for at, token in one.items()}
    return [chosen.get(at, token) for at, token in enumerate(tokens)]
