"""Whether the audio tells a note from speech in brackets: python benchmarks/notes.py DATA WORK

Each of 30 right transcripts is checked in five forms, at --quality fast.
"""

import random
import sys
from collections import Counter
from pathlib import Path

from harness import print_table, rows

import misheard

CLIPS = 30
NOTES = (
    "(sighs)",
    "(laughs)",
    "[music]",
    "(door closes)",
    "[noise]",
    "[1]",
    "\nAnn:",
    "\nSpeaker 1:",
    "\nQ:",
)


def faults(row: dict, others: list[str], model: misheard.Model, rng: random.Random) -> dict[str, bool]:
    words, note = row["text"].lower().split(), rng.choice(NOTES)
    at = rng.randrange(1, len(words))
    wrong = rng.choice([word for word in others if word != words[at]])

    def checked(*parts: str) -> misheard.Result:
        return misheard.verify(row["audio_filepath"], " ".join(parts), model=model)

    def passes(typed: str) -> bool:
        result = checked(*words[:at], typed, *words[at + 1 :])
        is_missed = any(gap.probability > 0.5 and gap.before in (at, at + 1) for gap in result.omissions)
        confidence = result.words[at].confidence
        return not is_missed and (confidence is None or confidence >= 0.5)

    alone = checked(*words[:at], note, *words[at:]).words[at]
    beside = checked(note, *words[len(words) // 2 :]).words[0]
    said = checked(*words[:at], f"({words[at]})", *words[at + 1 :]).words[at]
    return {
        "A note is scored": alone.confidence is not None,
        "A note beside a missing passage is scored": beside.confidence is not None,
        "A right word in brackets is not scored": said.confidence is None,
        "A wrong word in brackets passes": passes(f"({wrong})"),
        "The same word passes without brackets": passes(wrong),
    }


def main(data: Path, work: Path) -> None:
    model, counts = misheard.Model(quality="fast", threads=1, cache=work / "cache"), {}
    for name in ("librispeech", "conversation"):
        rng = random.Random(0)
        clips = [row for row in rows(data / name / "test.reference.jsonl") if len(row["text"].split()) > 4]
        others = [word for row in clips for word in row["text"].lower().split()]
        counts[name] = Counter()
        for row in rng.sample(clips, CLIPS):
            counts[name].update(
                {fault: int(found) for fault, found in faults(row, others, model, rng).items()}
            )
    lines = [[fault, *(own[fault] for own in counts.values())] for fault in counts["librispeech"]]
    print_table([f"Of {CLIPS}", *counts], lines)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
