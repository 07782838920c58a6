"""What the audio settles before any word is judged: each speaker's channel, and which tokens are speech."""

from collections.abc import Sequence
from dataclasses import dataclass

from misheard.records import Transcript
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.verify.optional import Option, said_tokens, with_options, with_those_said
from misheard.tasks.verify.sides import Side, sides_of
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.translations import lines_of, without_translations
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token


@dataclass(frozen=True)
class Settled:
    sides: Sequence[Side]
    tokens: Sequence[Token]
    options: Sequence[Option]
    warnings: Sequence[str]

    @property
    def channel(self) -> int | None:
        """The one that was checked, if the others were not."""
        return self.sides[0].channel if len(self.sides) == 1 else None


def settle(
    given: AudioInput, mix: Speech, transcript: Transcript, lexicon: Lexicon, has_phones: bool
) -> Settled:
    """`has_phones` if the user gave the text's phones, which say what was said."""
    tokens, options = (
        (lexicon.tokens(transcript.text), []) if has_phones else with_options(transcript.text, lexicon)
    )
    lines = [] if has_phones else lines_of(transcript, tokens, lexicon.language)
    sides = sides_of(given, mix, transcript, tokens, lexicon)
    warnings: list[str] = []
    if options or lines:
        doubtful = [*options, *(line.tokens for line in lines if line.is_suspect)]
        said: set[int] = set()
        for side in sides:
            own = {at: token for at, token in enumerate(tokens) if side.has(at)}
            said.update(said_tokens(own, doubtful, side.speech, lexicon))
        tokens = with_those_said(tokens, options, said)
        tokens, warnings = without_translations(tokens, lines, said, lexicon.language)
    if len(sides) == 1 and (channel := sides[0].channel):
        warnings.append(f"the text is all on channel {channel}, so the other voices were not checked")
    return Settled(sides, tokens, options, warnings)
