"""DATA/conversation: real talk, with correct texts, planted errors and edited texts."""

from misheard.text.lexicon import Lexicon

from . import calls, interview, meetings
from .choice import SPLITS
from .corpora import Corpora
from .output import SetFolder
from .texts import edited, planted

SOURCES = {"meeting": meetings.clips, "interview": interview.clips, "call": calls.clips}
_REPLACED = 0.07


def build(corpora: Corpora, folder: SetFolder) -> None:
    by_split: dict[str, list[dict]] = {split: [] for split in SPLITS}
    for condition, clips in SOURCES.items():
        with folder.if_available():
            for split, rows in clips(corpora, folder).items():
                by_split[split] += [row | {"condition": condition} for row in rows]
    for split, rows in by_split.items():
        folder.manifest(f"{split}.reference", rows)
        folder.manifest(f"{split}.planted", planted(rows, "abc", _REPLACED, Lexicon()))
        # Nothing may be left of a clip that has only fillers.
        texts = (edited(row, copy) for row in rows for copy in "ab")
        folder.manifest(f"{split}.clean", (row for row in texts if row["text"]))
