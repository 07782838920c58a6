"""Tune the lattice measures as `misheard lattice tune` does, and write models/en/calibration/lattice.json.

usage: lattice_settings.py DATA TRIGRAM.arpa [CACHE]

It plants errors in the correct transcripts of arctic/dev. benchmarks/lattice_trigram.py writes the trigram.
"""

import sys
from dataclasses import replace
from pathlib import Path

from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import write_calibration
from misheard.formats.corpora.read import read_corpus
from misheard.formats.syntax.json_lines import read_rows
from misheard.model import Model
from misheard.workflows.lattice_tuning import tune_lattices

SECONDS = 900


def main(data: str, trigram: str, cache: str | None = None) -> None:
    manifest = Path(data) / "arctic" / "dev.jsonl"
    utterances = [
        replace(utterance, phones=row["reference_phones"])
        for utterance, (_, row) in zip(read_corpus(manifest), read_rows(manifest), strict=True)
    ]
    model = Model(threads=1, cache=cache)
    phones, words = (
        tune_lattices(model, utterances, lm=lm, seconds=SECONDS, report=print, skip=print)
        for lm in (None, Path(trigram))
    )
    both = replace(phones, settings={**phones.settings, **words.settings})
    write_calibration(SHIPPED / "en" / "calibration" / "lattice.json", both)


if __name__ == "__main__":
    main(*sys.argv[1:])
