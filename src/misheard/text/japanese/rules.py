"""Japanese, in which each kanji or kana is a token."""

import unicodedata
from collections.abc import Iterable, Sequence

import regex

from misheard.text.common.unspaced import Unspaced
from misheard.text.japanese.kana import SMALL, blended, kana_ways
from misheard.text.japanese.kanji import irregular_sounds, kanji_ways
from misheard.text.language import Piece
from misheard.text.plain_letters import plain_letters
from misheard.text.readings import Reading, Ways, in_turn
from misheard.text.writing import in_hiragana

_KANA = regex.compile("[ぁ-ゖァ-ヺー]")
_VOICING = "\u3099"
_REPEATS = {"々": "", "ゝ": "", "ヽ": "", "ゞ": _VOICING, "ヾ": _VOICING}


class Japanese(Unspaced):
    unit = r"[[\p{Han}\p{Hiragana}\p{Katakana}ーｰ〆]&&[\p{L}\p{N}]][\u3099\u309aﾞﾟ]?"

    def lower(self, typed: str) -> str:
        return unicodedata.normalize("NFKC", typed).lower()

    def read(self, text: str, speech: str) -> Iterable[Piece]:
        """A character is its own first reading. A sound that it has only beside its neighbours is a further one."""
        pieces = [(span, list(ways or ())) for span, ways in super().read(text, speech)]
        characters = [ways[0] if ways and len(ways[0]) == 1 else " " for _, ways in pieces]
        for index in range(1, len(pieces)):
            before, character = characters[index - 1 : index + 1]
            if character in _REPEATS and before != " ":
                pieces[index][1][:] = [unicodedata.normalize("NFC", before + _REPEATS[character])]
            elif in_hiragana(character) in SMALL and _KANA.match(before):
                for (_, ways), sound in zip(
                    pieces[index - 1 : index + 1], blended(before, character), strict=True
                ):
                    ways += [sound] if sound not in self.in_letters(ways[0]) else []
        for index, sound in irregular_sounds("".join(characters)):
            ways = pieces[index][1]
            ways += [sound] if sound not in self.in_letters(ways[0]) else []
        return pieces

    def spelled_out(self, typed: str, readings: Sequence[Reading]) -> Sequence[Reading]:
        return readings[:1] if self._unit.search(typed) else readings

    def in_letters(self, word: str) -> Ways:
        parts = (self._character_ways(part) for part in self.words(word).split())
        return list(dict.fromkeys(filter(None, map(plain_letters, in_turn(*parts)))))

    def _character_ways(self, part: str) -> Ways:
        if _KANA.match(part):
            return kana_ways(part[0])
        if part in ("〇", "零"):
            return ["zero", "rei", "maru"]
        # A kanji too rare for the table gets its sound in Mandarin, from which its own may have come.
        return kanji_ways(part) or super().in_letters(part)
