"""Run peer_scores.py, and turn its output into results that `misheard.evaluate` scores like our own."""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from harness import timed, write_rows

from misheard.evaluation.labels import mark
from misheard.records import Result, Word
from misheard.text.tokens import tokenize

Pool = Callable[[list[float]], float]
# How the scores of a word's pieces become the word's.
POOLS: dict[str, Pool] = {"mean": fmean, "lowest": min, "product": math.prod}


def scores_file(work: Path, way: str, name: str) -> Path:
    return work / "peer-scores" / f"{way}-{name.replace('/', '-')}.jsonl"


def run_peer(work: Path, way: str, name: str, labelled: list[dict]) -> list[dict]:
    """The lines for these rows' recordings. The peer runs only on those that it has not yet heard."""
    output, wanted = scores_file(work, way, name), {row["audio_filepath"] for row in labelled}

    def stored() -> list[dict]:
        lines = output.read_text(encoding="utf-8").splitlines() if output.exists() else []
        return [line for line in map(json.loads, lines) if line["audio_filepath"] in wanted]

    if len(stored()) < len(wanted):
        if not (python := work / "peers/bin/python").exists():
            sys.exit(f"{python} is missing; make the environment that benchmarks/peers.py describes")
        output.parent.mkdir(exist_ok=True)
        manifest = write_rows(output.with_name("manifest.jsonl"), labelled)
        timed(python, Path(__file__).with_name("peer_scores.py"), way, manifest, work, output)
    return stored()


def peer_seconds(work: Path, way: str, labelled: list[dict]) -> float:
    """The CPU time of a fresh run."""
    scores_file(work, way, "timed").unlink(missing_ok=True)
    return sum(line["cpu_seconds"] for line in run_peer(work, way, "timed", labelled))


def peer_results(
    work: Path, way: str, name: str, labelled: list[dict], pool: Pool = fmean, unscored: float = 0.0
) -> list[Result]:
    """`unscored` is the confidence of a word for which the peer gave nothing."""
    scores = {
        key: found for line in run_peer(work, way, name, labelled) for key, found in line["scores"].items()
    }
    results = []
    for row in labelled:
        pieces = _agreement(row, scores[row["id"]]) if way == "transcribed" else scores[row["id"]]
        words = tuple(_words(row, pieces, pool, unscored))
        results.append(Result(id=row["id"], text=row["text"], confidence=1.0, accepted=True, words=words))
    return results


def _words(row: dict, pieces: list, pool: Pool, unscored: float) -> list[Word]:
    """The labels' own words. Punctuation cannot be heard, so its scores do not count against a word."""
    text, words, end = row["text"], [], 0
    for word in row.get("tokens") or text.split():
        start = text.index(word, end)
        end = start + len(word)
        own = [score for low, high, score in pieces if _has_letter(text[max(low, start) : min(high, end)])]
        confidence = min(pool(own), 1.0) if own else unscored if _has_letter(word) else 1.0
        words.append(Word(word=word, start=None, end=None, confidence=confidence))
    return words


def _has_letter(text: str) -> bool:
    return any(map(str.isalnum, text))


def _agreement(row: dict, heard: list) -> list[tuple[int, int, float]]:
    """Above 0.5 where the recogniser agrees with the text and below where not, the further the surer it is.

    The texts are compared as the labels were made, so spelling, spacing and digits are forgiven.
    """
    language = row.get("language", "en")
    typed, recognised = (tokenize(text, language) for text in (row["text"], "".join(w for w, _ in heard)))
    by_character = [probability for word, probability in heard for _ in word]
    scores = defaultdict(list)
    for step in mark(typed, recognised, language).steps:
        sure = fmean([by_character[recognised[unit.owner].start] for unit in step.reference] or [0.5])
        for unit in step.hypothesis:
            scores[unit.owner].append((1 + sure) / 2 if step.same else (1 - sure) / 2)
    return [(typed[at].start, typed[at].end, min(own)) for at, own in scores.items()]
