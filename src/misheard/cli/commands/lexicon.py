"""`misheard lexicon`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.cli import options
from misheard.cli.messages import Skipped, printable

if TYPE_CHECKING:
    from misheard.workflows.audit import Finding

AUDIT_FORMAT = 1


def command(
    corpus: Annotated[Path, typer.Argument(metavar="CORPUS", help="A corpus with correct transcripts.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write a copy of --lexicon with the listed words repaired."
        ),
    ] = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="How many words to list and repair.")] = 50,
    min_count: Annotated[
        int, typer.Option(min=1, metavar="N", help="Skip a word that is said fewer than N times.")
    ] = 2,
    *,
    choice: Annotated[
        ModelChoice, options.model_options("lexicon", "model", "language", "threads", "device", "cache")
    ],
    hints: options.HintOptions,
) -> None:
    """Find and repair the wrong pronunciations in a lexicon."""
    import json
    from dataclasses import asdict

    from misheard.batch.outcome import each_utterance
    from misheard.cli.deliver import check_not_an_input
    from misheard.formats.corpora.read import read_corpus
    from misheard.formats.lexicon import write_lexicon
    from misheard.workflows.audit import Audit, repaired

    if output:
        check_not_an_input(output, [corpus, choice.lexicon])
    utterances = read_corpus(corpus, hints)
    loaded = choice.load()
    audit, skipped = Audit(loaded), Skipped()
    each_utterance(utterances, audit.add, skipped)
    findings = audit.findings(min_count)[:top]
    if output:
        write_lexicon(output, repaired(loaded.entries, findings))
    if sys.stdout.isatty():
        _show(findings)
    else:
        for finding in findings:
            print(json.dumps({"format": AUDIT_FORMAT} | asdict(finding)))
    skipped.exit()


def _show(findings: Sequence["Finding"]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table("word", "count", "now", "better", "support", "gain", box=None, header_style="dim")
    for found in findings:
        sounds = (printable(" / ".join(map(" ".join, side))) for side in (found.present, [found.better]))
        cells = printable(found.word), str(found.count), *sounds, f"{found.support:.0%}", f"{found.gain:.1f}"
        table.add_row(*map(Text, cells))
    Console().print(table if findings else "No other pronunciation fits any word better.")
