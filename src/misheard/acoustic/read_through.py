"""One pass of Whisper's decoder through a text's spoken words, with no transcription to take the style from.

Case and punctuation cannot be heard. So each step counts the word in any case, and sets aside the chance of a mark.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.acoustic.decoder import Decoder, Decoding
from misheard.records import Floats


@dataclass(frozen=True)
class Step:
    """The decoder's choice of one token. All but `rival` are natural logs.

    lead: over `rival`, the text of the likeliest other token. That is empty if it is the end of the text.
    mark, word_break: the chances of punctuation here, and that the word before is complete.
    """

    text: str
    log_prob: float
    lead: float
    entropy: float
    rival: str
    mark: float
    word_break: float


UNREACHED = Step("", log_prob=-20.0, lead=-20.0, entropy=5.0, rival="", mark=-5.0, word_break=0.0)
_LEAST = 1e-20


def read_through(decoding: Decoding, words: Sequence[str]) -> list[list[Step]]:
    """The steps of each word, and last the one step that ends the text."""
    decoder = decoding.decoder
    pieces = [_usual_tokens(decoder, word) for word in words] + [[decoder.end]]
    tokens = [token for word in pieces for token in word]
    rows = iter(decoding.log_probs(tokens[:-1][: decoder.most_tokens]))
    return [
        [UNREACHED if (row := next(rows, None)) is None else _step(decoder, token, row) for token in word]
        for word in pieces
    ]


def _usual_tokens(decoder: Decoder, word: str) -> list[int]:
    """A word that takes fewer tokens with a capital is a name, and is written so."""
    if "." in word:
        return decoder.encode(" " + word.upper().replace(".", ""))
    small, capital = decoder.encode(" " + word), decoder.encode(" " + word[:1].upper() + word[1:])
    return capital if len(capital) < len(small) or word.partition("'")[0] == "i" else small


def _step(decoder: Decoder, token: int, log_probs: Floats) -> Step:
    vocabulary, chances = decoder.vocabulary, np.exp(log_probs)
    mark, word_break = chances[vocabulary.marks].sum(), chances @ vocabulary.is_word_break
    if token not in vocabulary.mark_set:
        chances[vocabulary.marks] = 0
    rest = float(chances.sum()) + _LEAST
    entropy = np.log(rest) - float(chances @ log_probs) / rest
    same = [token] if token == decoder.end else vocabulary.in_any_case(token)
    own = float(chances[same].sum()) + _LEAST
    chances[same] = 0
    rival = int(chances.argmax())
    return Step(
        text=decoder.spell(token).lower(),
        log_prob=np.log(own / rest),
        lead=np.log(own / (chances[rival] + _LEAST)),
        entropy=entropy,
        rival=decoder.spell(rival).lower(),
        mark=np.log(mark + _LEAST),
        word_break=np.log(word_break + _LEAST),
    )
