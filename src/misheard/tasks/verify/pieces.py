"""A recording and its text, cut into pieces that the networks can take."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from misheard.acoustic.clip import Clip
from misheard.calibration.cascade import Cascade
from misheard.records import Seconds
from misheard.search import long_audio
from misheard.search.align import Span
from misheard.search.text_graph import Choices
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import SpelledText
from misheard.tasks.verify.turns import heard_order
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token
from misheard.witnesses.evidence import Evidence, gather
from misheard.witnesses.witness import Witness, decoders_of

Value = TypeVar("Value")


@dataclass(frozen=True)
class Clock:
    """From a piece's frames to times in the file."""

    origin: Seconds
    frame_seconds: Seconds
    limit: Seconds

    def times(self, span: Span) -> dict[str, Seconds]:
        start, end = (round(min(self.origin + frame * self.frame_seconds, self.limit), 3) for frame in span)
        return {"start": start, "end": end}


@dataclass(frozen=True)
class Piece:
    """`gap_places` are the indices in the whole text of the tokens, and then of the token that follows them."""

    clip: Clip
    clock: Clock
    tokens: Sequence[Token]
    sounds: Sequence[Choices]
    gap_places: Sequence[int]

    @property
    def places(self) -> Sequence[int]:
        return self.gap_places[:-1]

    def as_heard(self, witnesses: Sequence[Witness], lexicon: Lexicon) -> "Piece":
        """With its speakers' turns in the order in which the last of the decoders heard them."""
        decoders = decoders_of(witnesses)
        if not decoders or len({token.turn for token in self.tokens}) < 2:
            return self
        heard = decoders[-1].transcription(self.clip, " ".join(token.text for token in self.tokens))
        order = heard_order(self.tokens, lexicon.tokens(heard or ""))
        return replace(
            self,
            tokens=[self.tokens[index] for index in order],
            sounds=[self.sounds[index] for index in order],
            gap_places=[*(self.gap_places[index] for index in order), self.gap_places[-1]],
        )


def over_pieces(
    speech: Speech, text: SpelledText, work: Callable[[Piece], Value], doing: str = "Checking"
) -> Iterator[Value]:
    """What `work` makes of each piece, in order. It may be called on several threads at once.

    A token that is in no piece was plainly not said.
    """
    parts = [long_audio.Part(0, speech.frames, range(len(text.sounds)))]
    if long_audio.needs_cutting(speech.duration, len(text.sounds), speech.sizes):
        parts = long_audio.cut(speech.whole(), text.sounds, speech.sizes, speech.edges[1:-1])
    all_places = [*text.spoken, len(text.tokens)]

    def piece(number: int) -> Piece:
        part = parts[number]
        places = [all_places[index] for index in part.tokens]
        later = (other.tokens[0] for other in parts[number:] if other.tokens)
        following = all_places[part.tokens[-1] + 1 if part.tokens else next(later, -1)]
        origin = speech.start + part.start * speech.frame_seconds
        return Piece(
            speech.clip(part.start, part.end),
            Clock(origin, speech.frame_seconds, speech.start + speech.duration),
            [text.tokens[place] for place in places],
            [text.sounds[index] for index in part.tokens],
            [*places, following],
        )

    return speech.each(lambda number: work(piece(number)), range(len(parts)), doing)


def pieces(speech: Speech, text: SpelledText, doing: str = "Checking") -> Iterator[Piece]:
    return over_pieces(speech, text, lambda piece: piece, doing)


def examined_pieces(
    speech: Speech,
    text: SpelledText,
    lexicon: Lexicon,
    judge: Callable[[Piece, Evidence], Any] = lambda _, evidence: evidence,
    cascade: Cascade | None = None,
) -> Iterator[tuple[Piece, Any]]:
    """Each piece with its evidence, or with what `judge` makes of that on the piece's own thread.

    Without a `cascade`, all the speech's witnesses are asked.
    """
    ask = cascade.gather if cascade else partial(gather, speech.witnesses)

    def examined(typed: Piece) -> tuple[Piece, Any]:
        piece = typed.as_heard(speech.witnesses, lexicon)
        made = judge(piece, ask(piece.clip, piece.tokens, lexicon, piece.sounds))
        # While it waits for its turn, it must not hold all that the networks made of it.
        return replace(piece, clip=speech.clip(piece.clip.start, piece.clip.end or speech.frames)), made

    return over_pieces(speech, text, examined)
