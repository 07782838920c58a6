"""What Whisper's decoder thinks of each wording of a region, in the case and punctuation that it expects."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from misheard.acoustic.branches import Path
from misheard.acoustic.decoder import Decoding
from misheard.layout import space_between
from misheard.tasks.fix.layout import Slot
from misheard.tasks.fix.stops import ends_sentence, is_shortened
from misheard.tasks.fix.style import marks_after
from misheard.tasks.fix.wording import Reader, Said, Wording, joined
from misheard.text.dressing import bare
from misheard.witnesses.table import Inputs

_FOLLOWING = 4  # letters at least, in whole words; a wrong word makes what follows it unlikely
_UNREACHED = -20.0
_MOST_ROWS = 300


class Forcing:
    """`name` is that of the witness whose `decoding` it is."""

    def __init__(self, name: str, decoding: Decoding, slots: Sequence[Slot], reader: Reader) -> None:
        self.decoding, self.branches = decoding, decoding.branches()
        self._name, self._slots, self._reader = name, slots, reader
        self.lower = reader.lexicon.rules.lower
        self._example = decoding.as_written()
        self._texts = [" " * self._example.startswith(" ")]
        for slot in slots:
            self._texts.append(self._continued(self._texts[-1], slot.lead, slot.heard[name]))

    def deafened(self, deaf: Decoding) -> "Forcing":
        other = copy(self)
        other.decoding, other.branches = deaf, deaf.branches()
        return other

    def before(self, slot: int) -> str:
        return self._texts[slot]

    def scores(self, asked: Sequence[tuple[range, Sequence[Wording]]]) -> list[Inputs]:
        """For each region: the log probability of each wording with what follows it, and that of its worst token."""
        found: list[Inputs] = []
        batch: list[tuple[int, list[Path]]] = []
        for number, (region, wordings) in enumerate(asked):
            paths = [self._path(region, wording) for wording in wordings]
            shared = _shared_start(paths)
            batch.append((shared, paths))
            rows = sum(len(path) - shared for shared, paths in batch for path in paths)
            if rows > _MOST_ROWS or number == len(asked) - 1:
                found += self._scored(batch)
                batch = []
        return found

    def _scored(self, batch: Sequence[tuple[int, list[Path]]]) -> list[Inputs]:
        decoder = self.decoding.decoder
        rows = self.branches.after(
            path[:size]
            for shared, paths in batch
            for path in paths
            for size in range(shared, min(len(path), decoder.most_tokens))
        )
        self.branches.forget()

        def step(path: Path, size: int) -> float:
            if (row := rows.get(path[:size])) is None:
                return _UNREACHED
            token = path[size]
            return np.logaddexp.reduce(row[[token] if token == decoder.end else self.decoding.cases(token)])

        steps = [
            [[step(path, at) for at in range(shared, len(path))] for path in paths] for shared, paths in batch
        ]
        return [
            {
                "sum": np.array([sum(one) for one in own], float),
                "worst": np.array([min(one) for one in own], float),
                "last": np.array([one[-1] for one in own], float),
            }
            for own in steps
        ]

    def _path(self, region: range, wording: Wording) -> Path:
        heard = joined(self._slots[at].heard[self._name] for at in region)
        text, letters = self._continued(self._texts[region.start], wording, heard), 0
        decoder = self.decoding.decoder
        for slot in self._slots[region.stop :]:
            text = self._continued(text, slot.lead, slot.heard[self._name])
            letters += len(slot.lead.letters) * (1 if self._reader.lexicon.rules.separator else 2)
            if letters >= _FOLLOWING:
                return tuple(decoder.encode(text.rstrip(".,;:?!")))
        return (*decoder.encode(text.rstrip()), decoder.end)

    def _continued(self, text: str, wording: Wording, heard: Wording) -> str:
        """Where Whisper heard the same word, its own stands in. So the style that was typed changes nothing."""
        reader = self._reader
        if wording.key == heard.key:
            words = [one.token.text for one in heard.said]
        else:
            own = {reader.key(one): one.token.text for one in heard.said}
            has_name = any(one.token.text[:1].isupper() and len(one.token.text) > 3 for one in heard.said)
            words = [own.get(reader.key(one)) or self._written(one, has_name) for one in wording.said]
            ending = marks_after(heard.said[-1].token.text) if heard.said else ""
            words[-1:] = [word.rstrip(marks_after(word)) + ending for word in words[-1:]]
        for word in words:
            opens = not text.strip() or (
                ends_sentence(text[-8:]) and not text.endswith(("Mr.", "Mrs.", "Dr."))
            )
            word = reader.lexicon.rules.capitalised(word) if opens and not self._example.islower() else word
            text += (space_between(text[-1], word[:1]) if text.strip() else "") + word
        return text

    def _written(self, said: Said, has_name: bool) -> str:
        word, lexicon = bare(said.token), self._reader.lexicon
        if not self._reader.has_word_list:
            word = lexicon.rules.in_script_of(word, self._example)
            return self.lower(word) if word.isupper() else word
        word = word.lower()
        is_name = word not in lexicon or (has_name and lexicon.log_frequency(word) < -10)
        return word.capitalize() if is_name or word.split("'")[0] == "i" or is_shortened(said) else word


def _shared_start(paths: Sequence[Path]) -> int:
    """How many tokens all begin with. Each keeps one at least to be scored by."""
    size = min(map(len, paths)) - 1
    return next((at for at in range(size) if len({path[at] for path in paths}) > 1), size)
