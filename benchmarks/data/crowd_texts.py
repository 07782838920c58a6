"""Reads what crowd workers typed for LibriSpeech's clips, from LibriCrowd and CrowdSpeech."""

from collections import defaultdict
from collections.abc import Iterator

from .choice import rng_for
from .corpora import Corpora, Corpus
from .output import SetFolder
from .reading import columns, keyed_lines, published
from .texts import labelled


class CrowdTexts:
    """Either corpus may be absent, which `folder` is told."""

    def __init__(self, corpora: Corpora, part: str, folder: SetFolder) -> None:
        self._by_name: dict[str, str] = {}
        self._by_reference: dict[str, list[str]] = {}
        with folder.if_available():
            self._by_name = _libricrowd(corpora, part)
        with folder.if_available():
            self._by_reference = _crowdspeech(corpora, part)

    def __bool__(self) -> bool:
        return bool(self._by_name or self._by_reference)

    def labelled(self, rows: list[dict]) -> Iterator[dict]:
        """For each clip, LibriCrowd's text as `a`, and one of CrowdSpeech's as `b`."""
        for row in rows:
            several = self._by_reference.get(row["text"], [""])
            texts = {
                "a": self._by_name.get(row["id"]),
                "b": several[rng_for(row["id"]).integers(len(several))],
            }
            yield from (labelled(row, text, copy) for copy, text in texts.items() if text)

    def several(self, rows: list[dict]) -> Iterator[dict]:
        for row in rows:
            if texts := self._by_reference.get(row["text"]):
                kept = {key: value for key, value in row.items() if key != "text"}
                yield kept | {"texts": texts, "reference": row["text"]}


def _libricrowd(corpora: Corpora, part: str) -> dict[str, str]:
    """The text of a worker picked at random, before the publisher's quality control."""
    corpus = Corpus("LibriCrowd", f"transcription/processed/{part}_processed.csv")
    path, texts = corpora.find(corpus) / corpus.landmark, {}
    with published(path):
        for name, text in columns(path, "utt_id", "trans_human_random_before"):
            speaker, chapter, number = name.split("_")
            texts[f"{speaker}-{chapter}-{int(number):04}"] = " ".join(text.split())
    return texts


def _crowdspeech(corpora: Corpora, part: str) -> dict[str, list[str]]:
    """It numbers the clips anew, so only the correct text leads back to LibriSpeech's."""
    corpus = Corpus("CrowdSpeech", f"data/crowdspeech-{part}-crowd.tsv")
    path, typed = corpora.find(corpus) / corpus.landmark, defaultdict(list)
    for audio, text in columns(path, "INPUT:audio", "OUTPUT:transcription", delimiter="\t"):
        typed[audio].append(" ".join(text.split()))
    references = keyed_lines(path.with_name(f"crowdspeech-{part}-gt.txt"))
    return {text: typed[audio] for audio, text in references.items() if audio in typed}
