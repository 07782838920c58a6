"""One piece's texts and transcriptions side by side, and the regions in which they are in dispute."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median

from misheard.tasks.fix.slots import slotted
from misheard.tasks.fix.wording import Key, Reader, Wording, is_spoken, joined, words_apart
from misheard.tasks.verify.options import FORGIVEN
from misheard.tasks.verify.task import JudgedPiece
from misheard.text.tokens import Token

_SURE = 0.97  # a likelier word is left alone, unless another typist disagrees
_DRAFT_VOTES = 2.5
_MOST_WORDS = 4  # in a region; a longer one has too many mixtures
_FEW_TYPISTS = 3  # among more, one alone is no reason for a dispute
_CONTEXT = 3
_FAR, _AGREED = 1.5, 0.25  # words for each voter, and a share of the words


@dataclass(frozen=True)
class Slot:
    """What each has here: the first text, the `others`, and the witnesses that know words, by name.

    first: the index among the piece's tokens of the first that is typed here, or of the next.
    lead: the likeliest by a rough count. It serves as the context of its neighbours.
    confidence: that what is typed here is right, as the check had it.
    """

    first: int
    typed: Wording
    others: Sequence[Wording]
    heard: dict[str, Wording]
    lead: Wording
    confidence: float
    is_open: bool = False

    @property
    def stop(self) -> int:
        return self.first + len(self.typed.said)

    @property
    def versions(self) -> list[Wording]:
        """After the typed one, those that spell and punctuate best come first."""
        decoders = [one for name, one in self.heard.items() if name != "letters"]
        letters = [one for name, one in self.heard.items() if name == "letters"]
        return [self.typed, *decoders[::-1], *self.others, *letters]


def draft_of(judged: JudgedPiece, reader: Reader) -> list[Token]:
    """The text with what was heard in place of each doubt. It is near enough to the truth to align the rest by."""

    def heard(text: str | None) -> list[Token]:
        return reader.spoken(text) if text and not text.startswith("/") else []

    gaps = {gap.before: heard(gap.heard) for gap in judged.omissions if gap.probability > 0.5}
    draft = []
    for index, (token, word) in enumerate(zip(judged.piece.tokens, judged.words, strict=True)):
        draft += [*gaps.get(index, ()), *(heard(word.heard) or [token] * (word.start is not None))]
    return draft + gaps.get(len(judged.words), [])


def laid_out(
    judged: JudgedPiece, draft: Sequence[Token], others: Sequence[Sequence[Token]], style: str, reader: Reader
) -> list[Slot]:
    heard = {name: list(filter(is_spoken, tokens)) for name, tokens in judged.evidence.heard.items()}
    draft = central(draft, judged.piece.tokens, [*others, *heard.values()], reader)
    rows = slotted(draft, [judged.piece.tokens, *others, *heard.values(), draft], reader)
    gaps = {gap.before: gap.probability for gap in judged.omissions}
    slots, first = [], 0
    for typed, *rest, drafted in rows:
        stop = first + len(typed.said)
        if not typed.said:
            around = (
                judged.piece.tokens[max(first - _CONTEXT, 0) : first],
                judged.piece.tokens[stop : stop + _CONTEXT],
            )
            rest = [_in_style(one, *around, style, reader) for one in rest]
        confidences = [word.confidence or 0.0 for word in judged.words[first:stop]]
        slot = Slot(
            first,
            typed,
            rest[: len(others)],
            dict(zip(heard, rest[len(others) :], strict=True)),
            drafted,
            min(confidences, default=1 - gaps.get(first, 0.0)),
        )
        slots.append(replace(slot, lead=_lead(slot)))
        first = stop
    return _opened(slots, judged)


def central(
    draft: Sequence[Token], typed: Sequence[Token], voters: Sequence[Sequence[Token]], reader: Reader
) -> Sequence[Token]:
    """The draft, unless the voters agree on something far from it. Beside a long omission it can be garbled."""
    if len(voters) < 2:
        return draft
    drafted, first, *own = map(reader.as_usually_read, (draft, typed, *voters))
    costs = [sum(words_apart(one, other) for other in (first, *own)) for one in (drafted, *own)]
    best = min(range(len(own)), key=lambda at: costs[at + 1])
    apart = median(words_apart(own[best], other) for at, other in enumerate(own) if at != best)
    is_far = costs[0] - costs[best + 1] > _FAR * (len(own) + 1)
    return voters[best] if is_far and apart <= _AGREED * len(own[best].key) else draft


def _in_style(
    offered: Wording, before: Sequence[Token], after: Sequence[Token], style: str, reader: Reader
) -> Wording:
    """Without what the text's style leaves out, such as a filler."""
    if not offered.said:
        return offered
    earlier, later = (reader.as_usually_read(tokens).words for tokens in (before, after))
    kind = reader.lexicon.rules.kind_of(offered.words, earlier, later, False)
    return Wording() if kind in FORGIVEN[style] else offered


def _lead(slot: Slot) -> Wording:
    votes: Counter[Key] = Counter(one.key for one in slot.versions)
    best = max(votes, key=lambda key: votes[key] + _DRAFT_VOTES * (key == slot.lead.key))
    return next(one for one in slot.versions if one.key == best)


def _opened(slots: Sequence[Slot], judged: JudgedPiece) -> list[Slot]:
    """A slot that is not open keeps what was typed."""
    in_doubt = [_is_in_doubt(slot) for slot in slots]
    is_open = [
        # The check counts a gap beside a wrong word as part of that word's error.
        (in_doubt[at] or (not slot.typed.said and any(in_doubt[max(at - 1, 0) : at + 2])))
        and not any(word.unclear for word in judged.words[slot.first : slot.stop])
        and not _is_stumble(slot.typed, judged)
        for at, slot in enumerate(slots)
    ]
    hidden = _hidden_gaps(judged)
    for _, group in groupby(range(len(slots)), lambda at: is_open[at] or not slots[at].typed.said):
        run = list(group)
        if not hidden.isdisjoint(range(slots[run[0]].first, slots[run[-1]].stop + 1)):
            is_open[run[0] : run[-1] + 1] = [False] * len(run)
    return [
        replace(slot, is_open=True) if own else replace(slot, lead=slot.typed)
        for slot, own in zip(slots, is_open, strict=True)
    ]


def _is_stumble(typed: Wording, judged: JudgedPiece) -> bool:
    """The witnesses pass over most fillers and cut-off words, so that is no reason to take one out."""
    role = judged.evidence.lexicon.rules.role_in_talk
    return any(role(token.text, token.readings[0]) in ("filler", "cut_off") for token, _ in typed.said)


def _is_in_doubt(slot: Slot) -> bool:
    if slot.confidence < _SURE or slot.lead.key != slot.typed.key:
        return True
    dissent = Counter(one.key for one in slot.others if one.key != slot.typed.key)
    dissent.update(one.key for one in slot.heard.values() if one.key in dissent)
    is_run_together = any(
        one.letters == slot.typed.letters and one.key != slot.typed.key for one in slot.versions
    )
    return is_run_together or max(dissent.values(), default=0) > (len(slot.others) >= _FEW_TYPISTS)


def _hidden_gaps(judged: JudgedPiece) -> set[int]:
    """Those that hold a mask, or speech that cannot be checked. What is heard beside it may be that speech."""
    tokens, hidden = judged.text.tokens, set()
    unknown, spoken = set(judged.text.unknown), set(judged.text.spoken)
    for gap, place in enumerate(judged.piece.gap_places):
        at = min(place, len(tokens) - 1)
        while at >= 0:
            if tokens[at].mask or at in unknown:
                hidden.add(gap)
            if at < place and at in spoken:
                break
            at -= 1
    return hidden


def regions(slots: Sequence[Slot]) -> Iterator[range]:
    """Runs of open slots, cut where they are long."""
    is_empty = [not any(one.said for one in slot.versions) for slot in slots]
    for is_open, group in groupby(range(len(slots)), lambda at: slots[at].is_open or is_empty[at]):
        if is_open and (run := [at for at in group if not is_empty[at]]):
            yield from (range(part[0], part[-1] + 1) for part in _cut(run, slots))


def _cut(run: list[int], slots: Sequence[Slot]) -> Iterator[list[int]]:
    """Where the fewest differ on both sides, since their words there may belong together."""
    if len(run) == 1 or sum(len(slots[at].lead.said) or 0.5 for at in run) <= _MOST_WORDS:
        yield run
        return

    def cost(place: int) -> float:
        one, other = slots[run[place - 1]], slots[run[place]]
        pairs = zip(one.versions, other.versions, strict=True)
        torn = sum(
            a.key != one.lead.key and b.key != other.lead.key and bool(a.key + b.key) for a, b in pairs
        )
        return torn + abs(place / len(run) - 0.5)

    place = min(range(1, len(run)), key=cost)
    yield from _cut(run[:place], slots)
    yield from _cut(run[place:], slots)


def versions_of(slots: Sequence[Slot]) -> list[Wording]:
    return list(map(joined, zip(*(slot.versions for slot in slots), strict=True)))
