"""Rebuild docs/inputs.md from the catalogue: python recipes/inputs_page.py"""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from misheard.witnesses.catalogue import entries, groups

PAGE = Path(__file__).parents[1] / "docs" / "inputs.md"
INTRODUCTION = """<!-- Made by recipes/inputs_page.py from src/misheard/witnesses/catalogue.toml. -->
# The calibrators' inputs

A [calibrator](architecture.md) turns named numbers into a probability. This page lists them all.
For example, `letters.fit` says how well a word's spelling fits the frames of the witness `letters`.

`A` and `B` stand for any witness of the kinds that are given. Logs are natural, and are cut off at ±150.
An input that is in a [family](#families) also gives that family's further inputs.
"""
SUBJECTS = {
    "word": "For each word",
    "gap": "For each gap between words",
    "transcribed": "For a word that `transcribe` wrote, beside a word's inputs",
    "dispute": "For a dispute in `transcribe`, beside its words' or its gap's inputs",
    "phone": "For each phone",
    "missing-phone": "For a place where a phone may be missing, beside a gap's inputs",
    "command": "For a command, and its words and slots",
    "text": "For a whole text",
    "own-confidence": "For a word from a recogniser",
}


def lines() -> Iterator[str]:
    yield INTRODUCTION
    for subject, own in groupby(
        sorted(groups(), key=lambda group: list(SUBJECTS).index(group[0])), lambda g: g[0]
    ):
        yield f"## {SUBJECTS[subject]}\n\n| Input | Witnesses | Unit | Meaning | Families |\n|---|---|---|---|---|"
        for _, group, written in own:
            roles = [f"{role.upper()}: {' or '.join(group[role])}" for role in "ab" if role in group]
            witnesses = "; ".join(roles) or ", ".join(group.get("needs", ()))
            for name, (unit, meaning, *families) in written.items():
                row = f"| `{name}` | {witnesses} | {unit} | {meaning} | {', '.join(families)} |"
                yield row.format(a="A", b="B", label="LABEL")
        yield ""
    yield "## Families\n\n| Family | For each | Input | It is `NAME` for |\n|---|---|---|---|"
    for family, subjects in entries()["families"].items():
        for subject, forms in subjects.items():
            yield from (
                f"| {family} | {subject} | `{form.format('NAME')}` | {whose} |"
                for form, whose in forms.items()
            )


def page() -> str:
    return "\n".join(lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
