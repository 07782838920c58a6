"""`misheard lattice`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import lattice_options as own
from misheard.cli import options
from misheard.formats.hints import Hints

command = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Make, convert, prune and score lattices."
)


@command.command()
@options.with_hints
def make(
    source: Annotated[Path, typer.Argument(metavar="AUDIO|CORPUS", help="A recording, or a corpus.")],
    output: own.Output,
    lm: own.Lm = None,
    beam: own.SearchBeam = None,
    form: own.Format = None,
    model: options.ModelOption = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    channel: options.ChannelOption = None,
    threads: options.ThreadsOption = None,
    device: options.DeviceOption = "cpu",
    cache: options.CacheOption = None,
    *,
    hints: Hints,
) -> None:
    """Decode audio to lattices of phones, or of words with --lm."""
    from misheard.cli.lattice_runs import Run
    from misheard.cli.messages import complain
    from misheard.errors import InputError
    from misheard.formats.corpora.listing import list_source
    from misheard.formats.lattices.files import Reading, output_format
    from misheard.io.progress import tracked
    from misheard.lattice.lattice import Lattice
    from misheard.model import Model
    from misheard.records import Failure, Utterance
    from misheard.tasks.lattices.decoding import make_lattice
    from misheard.tasks.lattices.text import compare, statistics

    output_format(output, form)
    items = list(list_source(source, hints))
    loaded = Model(model, language=language, lexicon=lexicon, threads=threads, device=device, cache=cache)
    run = Run()

    def made(item: Utterance) -> Lattice | Failure:
        try:
            lattice = make_lattice(loaded, item, lm, beam, channel)
        except InputError as error:
            return Failure(id=item.id, error=str(error))
        try:
            has_text = item.text or (item.phones and not lm)
            run.count(
                statistics(
                    lattice, compare(lattice, item.text, item.phones, loaded.lexicon) if has_text else None
                )
            )
        except InputError as error:
            complain(f"{item.id}: has its lattice, but no oracle error: {error}", "warning")
            run.count(statistics(lattice, None))
        return lattice

    lattices = map(made, run.good(tracked(items, "Decoding", len(items))))
    run.save(lattices, output, form, Reading(), [source, lm, lexicon])
    run.end()


@command.command()
def convert(
    lattices: own.Lattices,
    output: own.Output,
    form: own.Format = None,
    words: own.Words = None,
    frame_seconds: own.FrameSeconds = 0.01,
    node_times: own.NodeTimes = None,
    acoustic_weight: own.AcousticWeight = None,
    language_weight: own.LanguageWeight = None,
    penalty: own.Penalty = None,
) -> None:
    """Write lattices in another format."""
    from misheard.cli.lattice_runs import Run, reading_of
    from misheard.formats.lattices.files import lattice_files, read_lattices

    reading = reading_of(words, frame_seconds, node_times, acoustic_weight, language_weight, penalty)
    run, files = Run(), lattice_files(lattices)
    run.save(read_lattices(files, reading), output, form, reading, [*files, words])
    run.end()


@command.command()
def prune(
    lattices: own.Lattices,
    output: own.Output,
    beam: own.PruneBeam,
    form: own.Format = None,
    words: own.Words = None,
    frame_seconds: own.FrameSeconds = 0.01,
    node_times: own.NodeTimes = None,
    acoustic_weight: own.AcousticWeight = None,
    language_weight: own.LanguageWeight = None,
    penalty: own.Penalty = None,
) -> None:
    """Keep only the arcs of the paths that are close to the best."""
    from misheard.cli.lattice_runs import Run, for_each, reading_of
    from misheard.formats.lattices.files import lattice_files
    from misheard.lattice import paths

    reading = reading_of(words, frame_seconds, node_times, acoustic_weight, language_weight, penalty)
    run, files = Run(), lattice_files(lattices)
    pruned = for_each(files, reading, lambda lattice: paths.prune(lattice, beam))
    run.save(pruned, output, form, reading, [*files, words])
    run.end()


@command.command()
def nbest(
    lattices: own.Lattices,
    count: Annotated[int, typer.Option("-n", min=1, max=100_000, metavar="N", help="How many to list.")] = 10,
    words: own.Words = None,
    frame_seconds: own.FrameSeconds = 0.01,
    node_times: own.NodeTimes = None,
    acoustic_weight: own.AcousticWeight = None,
    language_weight: own.LanguageWeight = None,
    penalty: own.Penalty = None,
) -> None:
    """List each lattice's best distinct sequences."""
    from itertools import islice

    from misheard.cli.lattice_runs import Run, for_each, print_row, reading_of
    from misheard.lattice.paths import best_hypotheses

    reading = reading_of(words, frame_seconds, node_times, acoustic_weight, language_weight, penalty)
    run = Run()
    for lattice in run.good(for_each(lattices, reading, lambda lattice: lattice)):
        for rank, found in enumerate(islice(best_hypotheses(lattice), count), 1):
            scores = {key: round(getattr(found, key), 4) for key in ("score", "acoustic", "language")}
            print_row({"id": lattice.name, "rank": rank, **scores, "text": " ".join(found.symbols)})
    run.end()


@command.command()
def stats(
    lattices: own.Lattices,
    text: own.Text = None,
    phones: own.Phones = None,
    texts: own.Texts = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    words: own.Words = None,
    frame_seconds: own.FrameSeconds = 0.01,
    node_times: own.NodeTimes = None,
) -> None:
    """Count nodes and arcs; with a text, give the density and the oracle error too."""
    from misheard.cli.lattice_runs import Run, for_each, print_row, reading_of
    from misheard.tasks.lattices.references import References
    from misheard.tasks.lattices.text import statistics

    reading = reading_of(words, frame_seconds, node_times, None, None, None)
    run, references = Run(), References(text, phones, texts, language, lexicon)
    rows = for_each(
        lattices, reading, lambda one: statistics(one, references.compared(one) if references else None)
    )
    for row in run.good(rows):
        run.count(row)
        print_row(row)
    run.end()


@command.command()
def score(
    lattices: own.Lattices,
    text: own.Text = None,
    phones: own.Phones = None,
    texts: own.Texts = None,
    output: options.OutputOption = None,
    measure: Annotated[
        str, typer.Option(metavar="gpp|cc-gpp|lattice-density", help="What to report.")
    ] = "gpp",
    level: Annotated[
        str, typer.Option(metavar="word|syllable|phone", help="The smallest unit, for a lattice of phones.")
    ] = "word",
    context: Annotated[
        int | None, typer.Option(metavar="L", help="The context of cc-gpp, on each side.")
    ] = None,
    matches: Annotated[
        int | None, typer.Option(metavar="M", help="How much of that context must match.")
    ] = None,
    threshold: own.Threshold = None,
    fail_below: options.FailBelowOption = None,
    calibration: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings from `misheard lattice tune`.")
    ] = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    words: own.Words = None,
    frame_seconds: own.FrameSeconds = 0.01,
    node_times: own.NodeTimes = None,
    acoustic_weight: own.AcousticWeight = None,
    language_weight: own.LanguageWeight = None,
    penalty: own.Penalty = None,
) -> None:
    """Give each word of a text a confidence from a lattice, with no audio. By default, of its best path."""
    from misheard.calibration.file import read_calibration
    from misheard.cli.deliver import check_output, deliver
    from misheard.cli.lattice_runs import for_each, reading_of
    from misheard.cli.terminal import show_verified
    from misheard.lattice.lattice import Lattice
    from misheard.records import Result
    from misheard.tasks.lattices import text as lattice_text
    from misheard.tasks.lattices.references import References

    reading = reading_of(words, frame_seconds, node_times, acoustic_weight, language_weight, penalty)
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

    deliver(
        for_each(lattices, reading, scored),
        output,
        lambda result: show_verified(result, doubted_below),
        fail_below,
    )


@command.command()
@options.with_hints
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
    model: options.ModelOption = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    threads: options.ThreadsOption = None,
    device: options.DeviceOption = "cpu",
    cache: options.CacheOption = None,
    *,
    hints: Hints,
) -> None:
    """Find the best settings of gpp and cc-gpp for a corpus, with no labels."""
    from misheard.calibration.file import write_calibration
    from misheard.cli.deliver import check_not_an_input
    from misheard.cli.lattice_runs import Run
    from misheard.formats.corpora.read import read_corpus
    from misheard.model import Model
    from misheard.workflows.lattice_tuning import tune_lattices

    check_not_an_input(output, [corpus, lm, lexicon])
    if not output.parent.is_dir():
        raise typer.BadParameter(f"{output.parent} is not a folder", param_hint="-o")
    run = Run()
    utterances = list(run.good(read_corpus(corpus, hints)))
    loaded = Model(model, language=language, lexicon=lexicon, threads=threads, device=device, cache=cache)
    tuned = tune_lattices(
        loaded,
        utterances,
        lm=lm,
        seconds=60 * minutes,
        report=lambda line: print(line, file=sys.stderr),
        skip=run.fail,
    )
    write_calibration(output, tuned)
    run.end()
