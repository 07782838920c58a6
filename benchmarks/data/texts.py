"""Labelled rows made from a correct one: with somebody's errors, with planted errors, or edited."""

from collections.abc import Iterable, Iterator

from misheard.calibration.misspelling import SpellingPlanter
from misheard.calibration.planting import WordPlanter
from misheard.evaluation.labels import label_words, plain_words
from misheard.text.dressing import bare, core
from misheard.text.english.talk import is_cut_off, is_filler
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token

from .choice import rng_for

_LONG_WORD = 4  # letters
_DROPPED = 0.07  # of the long words


def labelled(row: dict, text: str, copy: str = "") -> dict:
    """`row` holds the correct text. `copy` tells one recording's texts apart."""
    wrong, missing = label_words(text, row["text"], row.get("language", "en"))
    name = f"{row['id']}-{copy}" if copy else row["id"]
    return row | {"id": name, "text": text, "reference": row["text"], "wrong": wrong, "missing": missing}


def planted(
    rows: Iterable[dict], copies: Iterable[str], rate: float, lexicon: Lexicon, words: list[str] | None = None
) -> Iterator[dict]:
    """About `rate` of the words are replaced, never two in a row: by sound, or by spelling if `words` are given."""
    rng = rng_for("")
    planter = WordPlanter(lexicon, rng) if words is None else SpellingPlanter(lexicon, rng, words)
    for row in rows:
        tokens = lexicon.tokens(row["text"])
        for copy in copies:
            # One planter serves every row, because its vocabulary is slow to build.
            rng.bit_generator.state = rng_for(row["id"] + copy).bit_generator.state
            text, is_beside = row["text"], False
            for token in reversed(tokens):
                is_beside = bool(token.readings) and not is_beside and rng.random() < rate / (1 - rate)
                if is_beside:
                    start, end = core(token)
                    text = text[:start] + _replacement(token, planter) + text[end:]
            pieces = {} if lexicon.rules.separator else {"tokens": [one.text for one in lexicon.tokens(text)]}
            yield labelled(row, text, copy) | pieces


def _replacement(token: Token, planter: WordPlanter) -> str:
    """With the token's capital, or the case would give the error away."""
    while len(items := planter.plant([token], rate=1.0).items) > 1:  # it added a word instead
        pass
    return items[0].capitalize() if bare(token)[0].isupper() else items[0]


def edited(row: dict, copy: str) -> dict:
    """Without fillers, cut-off words and repeats. Some long words go too, and only those count as missing."""
    rng, words, missing, previous = rng_for(row["id"] + copy), [], set(), ()
    for word in row["text"].split():
        plain = plain_words(word)
        if is_filler(plain) or is_cut_off(word) or (plain and plain == previous):
            continue
        previous = plain
        if len("".join(plain)) >= _LONG_WORD and rng.random() < _DROPPED:
            missing.add(len(words))
        else:
            words.append(word)
    labels = {"reference": row["text"], "wrong": [], "missing": sorted(missing)}
    return row | {"id": f"{row['id']}-{copy}", "text": " ".join(words)} | labels
