"""The edits that a text needs, found piece by piece while it is checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from misheard.tasks.fix.rewriting import Edit
from misheard.tasks.fix.style import names_in
from misheard.tasks.fix.wording import Reader
from misheard.tasks.verify.task import JudgedPiece


@dataclass
class Mender:
    """Puts in what was heard. A probability is only that of the old word being wrong."""

    reader: Reader
    others: Sequence[str]
    style: str
    edits: list[Edit] = field(default_factory=list)
    names: set[str] = field(default_factory=set)

    def watch(self, judged: JudgedPiece) -> None:
        places = judged.piece.gap_places
        for tokens in judged.evidence.heard.values():
            self.names |= names_in(tokens)
        if any(token.mask for token in judged.text.tokens):
            return
        for at, word in zip(places, judged.words, strict=False):
            if (word.heard and word.heard[0] != "/") or word.start is None:
                new = self.reader.as_usually_read(self.reader.spoken(word.heard or "")).said
                self.edits.append(Edit(at, at + 1, new, 1 - (word.confidence or 0)))
        for gap in judged.omissions:
            if gap.heard and gap.heard[0] != "/":
                new = self.reader.as_usually_read(self.reader.spoken(gap.heard)).said
                self.edits.append(Edit(places[gap.before], places[gap.before], new, gap.probability))
