"""`misheard lattice`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.cli import lattice_options as own
from misheard.cli import options
from misheard.cli.help import Command, Commands
from misheard.cli.messages import Skipped, warn

command = typer.Typer(
    cls=Commands, no_args_is_help=True, rich_markup_mode=None, help="Make, convert, prune and score lattices."
)


def make(
    source: Annotated[Path, typer.Argument(metavar="AUDIO|CORPUS", help="A recording, or a corpus.")],
    output: own.Output,
    lm: own.Lm = None,
    beam: own.SearchBeam = None,
    form: own.Format = None,
    *,
    choice: Annotated[ModelChoice, options.model_options("model", "language", "lexicon")],
    channel: options.ChannelOption = None,
    runtime: Annotated[ModelChoice, options.model_options("threads", "device", "cache")],
    hints: options.HintOptions,
) -> None:
    """Decode audio to lattices of phones, or of words with --lm."""
    from misheard.batch.outcome import usable
    from misheard.cli.lattice_runs import print_totals, save
    from misheard.errors import InputError
    from misheard.formats.corpora.listing import list_source
    from misheard.formats.lattices.files import Reading, output_format
    from misheard.io.progress import tracked
    from misheard.lattice.lattice import Lattice
    from misheard.records import Failure, Utterance
    from misheard.tasks.lattices.decoding import make_lattice
    from misheard.tasks.lattices.text import compare, statistics

    output_format(output, form)
    items = list(list_source(source, hints))
    loaded = choice.load(threads=runtime.threads, device=runtime.device, cache=runtime.cache)
    skipped, rows = Skipped(), []

    def made(item: Utterance) -> Lattice | Failure:
        try:
            lattice = make_lattice(loaded, item, lm, beam, channel)
        except InputError as error:
            return Failure(id=item.id, error=str(error))
        try:
            has_text = item.text or (item.phones and not lm)
            compared = compare(lattice, item.text, item.phones, loaded.lexicon) if has_text else None
            rows.append(statistics(lattice, compared))
        except InputError as error:
            warn(f"{item.id}: its lattice was made, but cannot be compared with its text: {error}")
            rows.append(statistics(lattice, None))
        return lattice

    lattices = map(made, usable(tracked(items, "Decoding", len(items)), skipped))
    save(usable(lattices, skipped), output, form, Reading(), [source, lm, choice.lexicon])
    print_totals(rows)
    skipped.exit()


def convert(
    lattices: own.Lattices,
    output: own.Output,
    form: own.Format = None,
    *,
    reading: own.WeightedReading,
) -> None:
    """Write lattices in another format."""
    from misheard.cli.lattice_runs import rewrite

    rewrite(lattices, reading, lambda lattice: lattice, output, form)


def prune(
    lattices: own.Lattices,
    output: own.Output,
    beam: own.PruneBeam,
    form: own.Format = None,
    *,
    reading: own.WeightedReading,
) -> None:
    """Keep only the arcs of the paths that are close to the best."""
    from misheard.cli.lattice_runs import rewrite
    from misheard.lattice import paths

    rewrite(lattices, reading, lambda lattice: paths.prune(lattice, beam), output, form)


def nbest(
    lattices: own.Lattices,
    count: Annotated[
        int, typer.Option("-n", min=1, max=100_000, metavar="N", help="How many sequences to list.")
    ] = 10,
    *,
    reading: own.WeightedReading,
) -> None:
    """List each lattice's best distinct sequences."""
    from itertools import islice

    from misheard.batch.outcome import usable
    from misheard.cli.lattice_runs import for_each, print_row
    from misheard.lattice.paths import best_hypotheses

    skipped = Skipped()
    for lattice in usable(for_each(lattices, reading, lambda lattice: lattice), skipped):
        for rank, found in enumerate(islice(best_hypotheses(lattice), count), 1):
            scores = {key: round(getattr(found, key), 4) for key in ("score", "acoustic", "language")}
            print_row({"id": lattice.name, "rank": rank, **scores, "text": " ".join(found.symbols)})
    skipped.exit()


def stats(
    lattices: own.Lattices,
    text: own.Text = None,
    phones: own.Phones = None,
    texts: own.Texts = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    *,
    reading: own.PlainReading,
) -> None:
    """Count nodes and arcs; with a text, give the density and the oracle error too."""
    from misheard.batch.outcome import usable
    from misheard.cli.lattice_runs import for_each, print_row, print_totals
    from misheard.tasks.lattices.references import References
    from misheard.tasks.lattices.text import statistics

    skipped, rows, references = Skipped(), [], References(text, phones, texts, language, lexicon)
    found = for_each(
        lattices, reading, lambda one: statistics(one, references.compared(one) if references else None)
    )
    for row in usable(found, skipped):
        rows.append(row)
        print_row(row)
    print_totals(rows)
    skipped.exit()


def score(
    lattices: own.Lattices,
    text: own.Text = None,
    phones: own.Phones = None,
    texts: own.Texts = None,
    output: options.OutputOption = None,
    measure: Annotated[
        str, typer.Option(metavar="gpp|cc-gpp|lattice-density", help="The measure to report.")
    ] = "gpp",
    level: Annotated[
        str,
        typer.Option(
            metavar="word|syllable|phone", help="The smallest unit to score, in a lattice of phones."
        ),
    ] = "word",
    context: options.ContextOption = None,
    matches: options.MatchesOption = None,
    threshold: own.Threshold = None,
    fail_below: options.FailBelowOption = None,
    calibration: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings from `misheard lattice tune`.")
    ] = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    *,
    reading: own.WeightedReading,
) -> None:
    """Score each word of a text, or of the best path, without audio."""
    from misheard.calibration.file import read_calibration
    from misheard.cli.deliver import check_output, deliver
    from misheard.cli.lattice_runs import for_each
    from misheard.cli.terminal import show_verified
    from misheard.lattice.lattice import Lattice
    from misheard.records import Result
    from misheard.tasks.lattices import text as lattice_text
    from misheard.tasks.lattices.references import References

    check_output(output, [*lattices, texts])
    references = References(text, phones, texts, language, lexicon)
    settings = read_calibration(calibration).settings if calibration else {}
    scoring = lattice_text.Scoring(
        measure, level, settings, reading, language or "en", context, matches, threshold
    )
    doubted_below = 0.5

    def scored(lattice: Lattice) -> Result:
        nonlocal doubted_below
        compared = references.compared(lattice)
        doubted_below = scoring.tuned(compared.of_words).threshold
        return lattice_text.score(compared, scoring)

    results = for_each(lattices, reading, scored)
    deliver(results, output, lambda result: show_verified(result, doubted_below), fail_below)


def tune(
    corpus: Annotated[
        Path,
        typer.Argument(metavar="CORPUS", help="A corpus of clips of up to 30 s, with correct transcripts."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The calibration file to write.")
    ],
    lm: own.Lm = None,
    minutes: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most audio to use, drawn at random.")
    ] = 15,
    *,
    choice: Annotated[
        ModelChoice, options.model_options("model", "language", "lexicon", "threads", "device", "cache")
    ],
    hints: options.HintOptions,
) -> None:
    """Tune gpp and cc-gpp on a corpus with correct transcripts."""
    from misheard.batch.outcome import usable
    from misheard.calibration.file import write_calibration
    from misheard.cli.deliver import check_not_an_input
    from misheard.formats.corpora.read import read_corpus
    from misheard.workflows.lattice_tuning import tune_lattices

    check_not_an_input(output, [corpus, lm, choice.lexicon])
    if not output.parent.is_dir():
        raise typer.BadParameter(f"{output.parent} is not a folder", param_hint="-o")
    skipped, report = Skipped(), partial(print, file=sys.stderr)
    utterances = list(usable(read_corpus(corpus, hints), skipped))
    tuned = tune_lattices(choice.load(), utterances, lm=lm, seconds=60 * minutes, report=report, skip=skipped)
    write_calibration(output, tuned)
    skipped.exit()


for _each in (make, convert, prune, nbest, stats, score, tune):
    command.command(cls=Command)(options.expanded(_each))
