"""A guess at what Whisper is about to write, so that one step of its decoder can settle several tokens.

A step costs little more for ten tokens than for one, since its time goes on reading the weights. Guesses are
kept only as far as the decoder would have chosen them itself, so a bad draft costs time and nothing else.
"""

from collections.abc import Callable, Sequence

_GUESSES = 20
_REACH = (0, 1, -1, 2, 3, -2, 4, 5, 6, 7, 8)  # where to look for a token that was not the next in the draft


class Draft:
    """`spell` gives a token's text, and `encode` a text's tokens."""

    def __init__(self, text: str, spell: Callable[[int], str], encode: Callable[[str], list[int]]) -> None:
        self._spell, self._encode = spell, encode
        words = (text.lower() if text.isupper() else text).split()
        self._tokens = encode("".join(f" {word}" for word in words))
        self._place = 0
        self._capitalise(0)

    def guesses(self) -> list[int]:
        return self._tokens[self._place : self._place + _GUESSES]

    def follow(self, choices: Sequence[int], kept: int) -> None:
        """`choices` are the decoder's after each number of guesses. The first `kept` guesses were right."""
        # What it chose after a wrong guess still shows which case and punctuation it wants.
        for step in reversed(range(kept + 1, min(len(choices), len(self._tokens) - self._place + 1))):
            self._restyle(self._place + step, choices[step])
        self._place += kept
        if self._restyle(self._place, choices[kept]):
            self._place += 1
            return
        places = (self._place + step for step in _REACH)
        self._place = 1 + next((at for at in places if self._holds(at, choices[kept])), self._place)

    def _restyle(self, place: int, token: int) -> bool:
        """Puts `token` at `place` if only case or punctuation would change."""
        text = self._spell(token)
        if self._holds(place, token):
            self._tokens[place] = token
        elif text and not any(map(str.isalnum, text)):
            self._tokens.insert(place, token)
            if text[-1] in ".!?":
                self._capitalise(place + 1)
        else:
            return False
        return True

    def _holds(self, place: int, token: int) -> bool:
        if not 0 <= place < len(self._tokens):
            return False
        return self._spell(self._tokens[place]).lower() == self._spell(token).lower()

    def _capitalise(self, place: int) -> None:
        for token in self._tokens[place : place + 1]:
            self._tokens[place : place + 1] = self._encode(self._spell(token).title())
