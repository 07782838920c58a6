"""Which of its dictionary's pronunciations each word has in a clip. PocketSphinx picks, so they are model-labelled."""

import re

from misheard.errors import InputError
from misheard.records import Floats

from .corpora import Unavailable


class SaidPhones:
    """Our own networks must not pick, because they would then be judged on their own choices."""

    def __init__(self) -> None:
        try:
            import pocketsphinx
        except ImportError:
            raise Unavailable("needs PocketSphinx to pick pronunciations: pip install pocketsphinx") from None
        self._decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")

    def of(self, name: str, samples: Floats, text: str) -> list[list[str]]:
        decoder, words = self._decoder, re.findall(r"\w+(?:'\w+)*", text.lower())
        if unknown := [word for word in words if not decoder.lookup_word(word)]:
            raise InputError(f"{name}: PocketSphinx's dictionary lacks {unknown[0]!r}")
        decoder.reinit_feat()  # or its estimate of the noise would carry over from the last clip
        decoder.set_align_text(" ".join(words))
        decoder.start_utt()
        decoder.process_raw((samples.clip(-1, 1) * 32767).astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()
        variants = [part.word for part in decoder.seg() or () if part.word[0].isalnum()]
        if len(variants) != len(words):
            raise InputError(f"{name}: PocketSphinx cannot align it with its text")
        return [decoder.lookup_word(variant).split() for variant in variants]
