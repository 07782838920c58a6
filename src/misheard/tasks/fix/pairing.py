"""Two whole texts side by side, however long they are."""

from collections.abc import Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from misheard.records import Result, Source
from misheard.tasks.fix.wording import Reader, is_spoken
from misheard.text.tokens import Token

_MOST_COMPARED = 200  # tokens; a longer difference is no matter of style


@dataclass(frozen=True)
class Block:
    """Tokens of the two texts that stand opposite each other."""

    own: range
    other: range
    is_same: bool


def blocks(own: Sequence[Token], other: Sequence[Token], reader: Reader) -> list[Block]:
    """Tokens that are the same have a block each. Between them is one block, whatever it holds."""
    keys = [[reader.as_usually_read([token]).letters for token in tokens] for tokens in (own, other)]
    found: list[Block] = []
    for step in Levenshtein.opcodes(*keys):
        ours, theirs = range(step.src_start, step.src_end), range(step.dest_start, step.dest_end)
        if step.tag == "equal":
            found += [
                Block(range(a, a + 1), range(b, b + 1), True) for a, b in zip(ours, theirs, strict=True)
            ]
        elif found and not found[-1].is_same:
            last = found.pop()
            found.append(Block(range(last.own.start, ours.stop), range(last.other.start, theirs.stop), False))
        else:
            found.append(Block(ours, theirs, False))
    return found


def source_of(text: str, corrected: Result, reader: Reader) -> Source:
    """Its differences from the corrected text, and the errors that the two may still share."""
    pairs = zip(reader.lexicon.tokens(corrected.text), corrected.words, strict=True)
    said = [(token, word.confidence or 1.0) for token, word in pairs if is_spoken(token)]
    own, other = [token for token, _ in said], reader.spoken(text)
    errors = sum((omission.probability for omission in corrected.omissions), 0.0)
    for block in blocks(own, other, reader):
        if block.is_same:
            errors += 1 - said[block.own.start][1]
        else:
            errors += _errors([own[at] for at in block.own], [other[at] for at in block.other], reader)
    return Source(errors=round(errors, 3), words=len(own))


def _errors(own: Sequence[Token], other: Sequence[Token], reader: Reader) -> int:
    most = max(len(own), len(other))
    if not own or not other or most > _MOST_COMPARED:
        return most
    comparison = reader.compare(own, other)
    return min(comparison.same.count(False) + sum(map(len, comparison.inserted)), most)
