"""From a corpus and a lexicon on disk to a model folder."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from misheard.acoustic.encoder import DEFAULT_WHISPER, Encoder
from misheard.acoustic.model import SHIPPED, shipped_languages
from misheard.acoustic.phone_network import CARD_FILE, PhoneNetwork
from misheard.acoustic.runtime import Runtime
from misheard.audio.decode import load_audio
from misheard.errors import UsageError
from misheard.formats.jsonl import read_manifest
from misheard.records import Failure, Utterance
from misheard.text.lexicon import Lexicon


def train_on_corpus(
    corpus: Path,
    folder: Path,
    *,
    lexicon: Path | None,
    language: str | None,
    base: str | None,
    noise: Path | None,
    epochs: int,
    threads: int | None,
    report: Callable[[str], None],
    skip: Callable[[str], None],
) -> None:
    if not find_spec("torch"):
        raise UsageError("training needs PyTorch; install misheard with its `train` extra")
    if (folder / CARD_FILE).exists():
        raise UsageError(f"{folder}: already holds a model; give -o a new folder")
    from misheard.training.trainer import Plan, train

    runtime = Runtime(threads)
    network = (
        PhoneNetwork(SHIPPED / base if base in shipped_languages() else Path(base), runtime) if base else None
    )
    language = language or (network.card.language if network else "en")
    entries = {}
    noises = [load_audio(u.audio, offset=u.offset, duration=u.duration)[:] for u in _utterances(noise, skip)]
    plan = Plan(
        lexicon=Lexicon(language, entries),
        encoder=Encoder(DEFAULT_WHISPER, runtime),
        epochs=epochs,
        noises=noises,
        base=network,
        threads=threads,
        report=report,
        skip=skip,
    )
    train(_utterances(corpus, skip), folder, plan)
    report(f"Wrote {folder}")


def _utterances(manifest: Path | None, skip: Callable[[str], None]) -> list[Utterance]:
    utterances = []
    for item in read_manifest(manifest) if manifest else ():
        if isinstance(item, Failure):
            skip(item.error)
        else:
            utterances.append(item)
    return utterances
