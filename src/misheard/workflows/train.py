"""From a corpus and a lexicon on disk to a model folder."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from misheard.acoustic.encoder import Encoder
from misheard.acoustic.hub import WHISPER_BASE
from misheard.acoustic.networks import shipped_languages
from misheard.acoustic.phone_network import CARD_FILE, LEXICON_FILE, PhoneNetwork
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import SHIPPED
from misheard.audio.decode import utterance_audio
from misheard.batch.outcome import usable
from misheard.entries import Entries, overridden, read_entries
from misheard.errors import UsageError
from misheard.formats.corpora.read import read_corpus
from misheard.formats.hints import NO_HINTS, Hints
from misheard.text.lexicon import Lexicon
from misheard.training.folder import lexicon_stored
from misheard.training.options import TrainOptions


def train_on_corpus(
    corpus: Path,
    hints: Hints,
    folder: Path,
    options: TrainOptions,
    report: Callable[[str], None],
    skip: Callable[[str], None],
) -> None:
    if not find_spec("torch"):
        raise UsageError("training needs the `train` extra; run: pip install 'misheard[train]'")
    if (folder / CARD_FILE).exists():
        raise UsageError(f"{folder}: already holds a model; give -o a new folder")
    from misheard.training.trainer import Plan, train

    encoder, base = Encoder(WHISPER_BASE, Runtime(options.threads)), options.base
    network = (
        PhoneNetwork(SHIPPED / base if base in shipped_languages() else Path(base), encoder) if base else None
    )
    language = options.language or (network.card.language if network else "und" if options.lexicon else "en")
    entries = _entries(options.lexicon, language, network)
    noises = read_corpus(options.noise, NO_HINTS) if options.noise else []
    plan = Plan(
        lexicon=Lexicon(language, entries),
        encoder=encoder,
        epochs=options.epochs,
        noises=[utterance_audio(noise)[:] for noise in usable(noises, skip)],
        rough=options.rough,
        base=network,
        threads=options.threads,
        report=report,
        skip=skip,
    )
    utterances = list(usable(read_corpus(corpus, hints), skip))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"{folder}: cannot be made ({error.strerror}); give -o another folder") from None
    with lexicon_stored(folder / LEXICON_FILE, entries):
        train(utterances, folder, plan)
    report(f"Wrote {folder}")


def _entries(lexicon: Path | None, language: str, base: PhoneNetwork | None) -> Entries:
    entries: Entries = {}
    if base and base.card.language == language and (base.folder / LEXICON_FILE).exists():
        entries = read_entries(base.folder / LEXICON_FILE, None)
    shipped_phones = Lexicon(language).phones
    if lexicon:
        entries = overridden(entries, read_entries(lexicon, shipped_phones or None))
    if not entries and not shipped_phones:
        raise UsageError(f"there is no lexicon for the language {language!r}; give one with --lexicon")
    return entries
