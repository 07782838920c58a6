"""`cut` on each speaker's joined clips: python benchmarks/cut.py DATA WORK dev|test SPEAKERS [CACHE]

It takes the first SPEAKERS by their numbers. Their results stay in WORK, so a second run asks no network.
"""

import re
import sys
from collections import Counter
from itertools import groupby, islice
from pathlib import Path

from harness import joined_audio, print_table, rows
from rapidfuzz.distance import Levenshtein

import misheard
from misheard.evaluation.labels import mark
from misheard.formats.results.output import write_output
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.cut.options import CHECKS, THRESHOLD, CutOptions
from misheard.tasks.verify.task import verified
from misheard.text.tokens import tokenize
from misheard.workflows.cut import cut_result


def speakers(data: Path, part: str, count: int) -> list[tuple[list[dict], list[dict]]]:
    """Each one's clips with their right texts, and with the crowd's. The two crowds take turns, clip by clip."""
    crowd = {row["id"]: row for row in rows(data / f"librispeech/{part}.crowd.jsonl")}
    clips = sorted(rows(data / f"librispeech/{part}.reference.jsonl"), key=lambda row: int(row["speaker"]))
    found = [list(own) for _, own in islice(groupby(clips, lambda row: row["speaker"]), count)]
    return [
        (
            own,
            [
                crowd.get(f"{row['id']}-{'ab'[at % 2]}") or crowd[f"{row['id']}-b"]
                for at, row in enumerate(own)
            ],
        )
        for own in found
    ]


def checked(clips: list[dict], name: str, work: Path, model: misheard.Model) -> misheard.Result:
    path = work / f"cut-{clips[0]['speaker']}-{name}.jsonl"
    if not path.exists():
        audio, text, _ = joined_audio(clips, work)
        write_output(path, [verified(AudioInput(audio), misheard.read_transcript(text), None, model, CHECKS)])
    return misheard.read_results(path)[0]


def plain(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower().replace("'", ""))


def within(words: tuple[misheard.Word, ...], start: float, end: float) -> list[int]:
    """The indices from the first word whose middle lies in this time to the last."""
    inside = [
        at for at, w in enumerate(words) if w.start is not None and start <= (w.start + w.end) / 2 < end
    ]
    return list(range(inside[0], inside[-1] + 1)) if inside else []


def word_errors(text: str, truth: str) -> int:
    """Edits, forgiving what cannot be heard: spacing, hyphens and British spelling. Homophones count."""
    return sum(not step.same for step in mark(tokenize(text), tokenize(truth)).steps)


def counts(
    result: misheard.Result, right: misheard.Result, threshold: float, model: misheard.Model
) -> Counter:
    """`right` is the result for the right text. Its times say which words a cut holds."""
    total = Counter()
    seconds = [0 if word.start is None else word.end - word.start for word in right.words]
    for cut in cut_result(result, CutOptions(threshold=threshold), model).cuts:
        said = within(right.words, cut.offset, cut.offset + cut.duration)
        truth = " ".join(right.words[at].word for at in said)
        errors = word_errors(cut.spoken, truth)
        total.update(cuts=1, length=cut.duration, kept=sum(seconds[at] for at in said), words=len(said))
        total.update(errors=errors, strict=Levenshtein.distance(plain(cut.spoken), plain(truth)))
        total.update(right=not errors, confidence=cut.confidence)
    return total + Counter(speech=sum(seconds))


def main(data: Path, work: Path, part: str, count: int, cache: Path) -> None:
    model, lines = misheard.Model(threads=1, cache=cache), []
    chosen = speakers(data, part, count)
    rights = [checked(right, "right", work, model) for right, _ in chosen]
    crowds = [checked(crowd, "crowd", work, model) for _, crowd in chosen]
    print(f"{count} speakers, {sum(one.duration for one in rights) / 60:.1f} minutes\n")
    thresholds = {"default": THRESHOLD, "--max-error 0.01": model.promise(0.01).threshold}
    if part == "dev":
        thresholds |= {f"--threshold {value}": value for value in (0.3, 0.5, 0.6, 0.8, 0.9)}
    rows_given = [row for _, crowd in chosen for row in crowd]
    given = sum(word_errors(row["text"], row["reference"]) for row in rows_given)
    print(f"The crowd's texts have {given / sum(len(one.words) for one in rights):.2%} word errors.\n")
    for name, results in (("Right", rights), ("Crowd", crowds)):
        for option, threshold in thresholds.items():
            n = sum(
                (counts(*pair, threshold, model) for pair in zip(results, rights, strict=True)), Counter()
            )
            shares = [("kept", "speech"), ("errors", "words"), ("strict", "words")]
            shares += [("right", "cuts"), ("confidence", "cuts")]
            figures = [f"{n[some] / n[whole]:.2%}" for some, whole in shares]
            sizes = [f"{n['errors']} of {n['words']}", n["cuts"], f"{n['length'] / n['cuts']:.1f}"]
            lines.append([name, option, *figures, *sizes])
    header = ["Texts", "Option", "Speech kept", "Word errors", "With spelling", "Clips right"]
    print_table([*header, "Their mean probability", "Errors", "Clips", "Mean seconds"], lines)


if __name__ == "__main__":
    folder = Path(sys.argv[2])
    main(Path(sys.argv[1]), folder, sys.argv[3], int(sys.argv[4]), Path(*sys.argv[5:] or [folder / "cache"]))
