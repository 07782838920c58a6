"""The edits that a text needs, found piece by piece while it is checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from misheard.audio.spectrum import frame_count
from misheard.records import Omission, Result
from misheard.tasks.fix.disputes import Dispute, disputes
from misheard.tasks.fix.layout import draft_of, laid_out
from misheard.tasks.fix.mends import Mend, likely_mends
from misheard.tasks.fix.others import OtherText
from misheard.tasks.fix.rewriting import Edit
from misheard.tasks.fix.style import marks_after, names_in
from misheard.tasks.fix.wording import Reader
from misheard.tasks.verify.task import JudgedPiece
from misheard.tasks.verify.verdicts import reported
from misheard.text.tokens import Token
from misheard.witnesses.witness import timekeeper


@dataclass
class Mender:
    """`others` are the further transcripts, and `style` says what the text may leave out.

    names: the words that any of them, or any witness, writes with a capital.
    """

    reader: Reader
    others: Sequence[str]
    style: str
    names: set[str] = field(default_factory=set)
    _edits: list[tuple[Edit, Omission | None]] = field(default_factory=list)
    _aligned: list[OtherText] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._others = [self.reader.spoken(text) for text in self.others]
        self.names.update(*(names_in(self.reader.lexicon.tokens(text)) for text in self.others))

    def watch(self, judged: JudgedPiece) -> None:
        if not judged.evidence.units_heard((0, judged.evidence.clip.frames)):
            return  # Whisper invents words for silence, and a dead track must not wipe out its transcript
        self.names.update(*map(names_in, judged.evidence.heard.values()))
        gaps = {gap.before: gap for gap in judged.omissions if gap.probability > 0.5}
        for dispute in self.disputes(judged):
            for mend, probability in likely_mends(dispute, self.reader):
                if not self.others and mend.old.said and mend.old.letters != mend.new.letters:
                    # The new word cannot be right unless the old is wrong. The check knows no other typists.
                    old = judged.words[mend.first : mend.first + len(mend.old.said)]
                    probability = min(probability, 1 - min(word.confidence or 0.0 for word in old))
                gap = None if mend.old.said else gaps.get(mend.first)
                if edit := _edit(mend, reported(probability), judged, gap):
                    self._edits.append((edit, gap))

    def disputes(self, judged: JudgedPiece) -> list[Dispute]:
        draft, evidence = draft_of(judged, self.reader), judged.evidence
        speller = timekeeper(evidence.witnesses).speller(evidence.lexicon)
        others = [list(filter(speller.can_say, tokens)) for tokens in self._beside(judged, draft)]
        return disputes(evidence, laid_out(judged, draft, others, self.style, self.reader), self.reader)

    def edits(self, result: Result, least: float) -> list[Edit]:
        """`result` is the check's. It lacks the omissions that markup accounts for, such as a label said aloud."""
        left = [(gap.start, gap.end) for gap in result.omissions]
        return [
            edit
            for edit, gap in self._edits
            if edit.probability >= least
            and (not gap or any(a <= gap.end and gap.start <= b for a, b in left))
        ]

    def _beside(self, judged: JudgedPiece, draft: Sequence[Token]) -> Sequence[Sequence[Token]]:
        piece, text = judged.piece, judged.text
        has_all_words = sum(bool(token.readings) for token in text.tokens) == len(piece.tokens)
        if has_all_words and piece.clip.frames >= frame_count(len(piece.clip.audio)):
            return self._others
        self._aligned = self._aligned or [OtherText(own, text.tokens, self.reader) for own in self._others]
        return [other.beside(piece.gap_places, draft) for other in self._aligned]


def _edit(mend: Mend, probability: float, judged: JudgedPiece, gap: Omission | None) -> Edit | None:
    """None if markup or another speaker's words stand among those that it would replace."""
    places, size = judged.piece.gap_places, len(mend.old.said)
    if size:
        own = list(places[mend.first : mend.first + size])
        is_whole = own == list(range(own[0], own[0] + size))
        return Edit(own[0], own[0] + size, mend.new.said, probability) if is_whole else None
    follows = _follows(mend, judged, gap)
    place = places[mend.first - 1] + 1 if follows else places[mend.first]
    return Edit(place, place, mend.new.said, probability, follows)


def _follows(mend: Mend, judged: JudgedPiece, gap: Omission | None) -> bool:
    """Whether new words go with the word before them. That settles their sentence, their cue and their speaker."""
    if mend.first in (0, len(judged.words)):
        return mend.first > 0
    end, start = judged.words[mend.first - 1].end, judged.words[mend.first].start
    if gap and end is not None and start is not None:
        return gap.start - end < start - gap.end
    return bool(marks_after(mend.done.said[-1].token.text))
