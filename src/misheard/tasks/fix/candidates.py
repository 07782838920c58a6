"""The wordings that a region may have: each text's and witness's own, and mixtures of them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from math import prod

from misheard.tasks.fix.layout import Slot, versions_of
from misheard.tasks.fix.wording import Reader, Wording, joined

_FEW = 12  # so few mixtures are all tried
_MOST = 28
_DOUBTED = 0.5


def candidates(
    slots: Sequence[Slot], region: range, guessed: Mapping[int, Sequence[Wording]], reader: Reader
) -> list[Wording]:
    """The typed one is first, and no two differ only in style."""
    own = slots[region.start : region.stop]
    options = [_options(slots[at], guessed.get(at, ())) for at in region]
    leads, typed = [slot.lead for slot in own], [slot.typed for slot in own]
    whole = versions_of(own)
    mixtures = (
        product(*options)
        if prod(map(len, options)) <= _FEW
        else chain(_swaps(leads, options), _swaps(typed, [[lead] for lead in leads]))
    )
    found = {whole[0].letters: whole[0]}
    for one in chain(whole[1:], [joined(leads)], map(joined, mixtures)):
        is_parted = one.letters == whole[0].letters and not reader.is_same(whole[0], one)
        found.setdefault(" " if is_parted else one.letters, one)
    return list(found.values())[:_MOST]


def _options(slot: Slot, guessed: Sequence[Wording]) -> list[Wording]:
    if not slot.is_open:
        return [slot.typed]
    found: dict[tuple[str, ...], Wording] = {}
    for one in (*slot.versions, *guessed, *[Wording()] * (slot.confidence < _DOUBTED)):
        found.setdefault(one.key, one)
    return list(found.values())


def _swaps(base: Sequence[Wording], options: Sequence[Sequence[Wording]]) -> Iterator[list[Wording]]:
    """Each slot's first options come first."""
    for rank in range(max(map(len, options))):
        for at, own in enumerate(options):
            if rank < len(own):
                yield [*base[:at], own[rank], *base[at + 1 :]]
