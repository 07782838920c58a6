"""A recording and its text, cut into pieces that the networks can take, each with its evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from misheard.calibration.evidence import Evidence, gather
from misheard.io.progress import tracked
from misheard.search.long_audio import Piece, cut, needs_cutting
from misheard.search.text_graph import Choices
from misheard.tasks.verify.script import Script
from misheard.tasks.verify.sources import Source
from misheard.tasks.verify.verdicts import Clock
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token


@dataclass(frozen=True)
class HeardPiece:
    """`places` are the tokens' indices in the whole text, and `gap_places` those that each gap comes before."""

    tokens: Sequence[Token]
    places: Sequence[int]
    gap_places: Sequence[int]
    evidence: Evidence
    clock: Clock


def pieces_of(source: Source, sounds: Sequence[Choices]) -> list[Piece]:
    if needs_cutting(source.duration, len(sounds)):
        return cut(source.whole, sounds)
    return [Piece(0, source.frames, range(len(sounds)))]


def clock_of(source: Source, piece: Piece) -> Clock:
    origin = source.start + piece.start * source.frame_seconds
    return Clock(origin, source.frame_seconds, source.start + source.duration)


def heard_pieces(source: Source, script: Script, lexicon: Lexicon) -> Iterator[HeardPiece]:
    pieces = pieces_of(source, script.sounds)
    all_places = [*script.spoken, len(script.tokens)]
    for number, piece in enumerate(tracked(pieces, "Checking", len(pieces))):
        places = [all_places[index] for index in piece.tokens]
        later = (other.tokens[0] for other in pieces[number:] if other.tokens)
        following = all_places[piece.tokens[-1] + 1 if piece.tokens else next(later, -1)]
        tokens = [script.tokens[place] for place in places]
        sounds = [script.sounds[index] for index in piece.tokens]
        evidence = gather(source.opinions(piece.start, piece.end), tokens, lexicon, sounds)
        yield HeardPiece(tokens, places, [*places, following], evidence, clock_of(source, piece))
