"""Build DATA from the public corpora that are unpacked in CORPORA. Nothing is downloaded. See docs/data.md."""

import argparse
import sys
from pathlib import Path

from misheard.errors import MisheardError

from . import (
    arctic,
    coffee,
    commands,
    common_voice,
    conversation,
    crowd,
    languages,
    learners,
    mandarin,
    noise,
    rough,
    train,
)
from .corpora import Corpora, Unavailable
from .output import SetFolder

SETS = {
    "librispeech": crowd.build,
    "rough": rough.build,
    "conversation": conversation.build,
    "commonvoice": common_voice.build,
    "languages": languages.build,
    "arctic": arctic.build,
    "learners": learners.build,
    "commands": commands.build_words,
    "digits-8k": commands.build_digits,
    "mandarin": mandarin.build,
    "coffee": coffee.build,
    "noise": noise.build,
    "train": train.build,
}


def build_set(name: str, corpora: Corpora, data: Path) -> SetFolder:
    """Also says what became of it."""
    folder = SetFolder(data / name)
    try:
        SETS[name](corpora, folder)
    except Unavailable as reason:
        folder.note(str(reason))
    except MisheardError as error:
        folder.has_failed = True
        folder.note(str(error))
    print(f"{name}: {folder.outcome()}", *(f"  {note}" for note in folder.notes()), sep="\n", flush=True)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.data", description=__doc__)
    parser.add_argument("corpora", metavar="CORPORA", type=Path)
    parser.add_argument("data", metavar="DATA", type=Path)
    parser.add_argument("sets", metavar="SET", nargs="*", help=f"only these, of: {', '.join(SETS)}")
    asked = parser.parse_args()
    if unknown := [name for name in asked.sets if name not in SETS]:
        sys.exit(f"no set {unknown[0]!r}; use {', '.join(SETS)}")
    if not asked.corpora.is_dir():
        sys.exit(f"{asked.corpora}: is not a folder; name the one that the corpora are unpacked in")
    corpora = Corpora(asked.corpora)
    folders = [build_set(name, corpora, asked.data) for name in asked.sets or SETS]
    if failed := [folder.path.name for folder in folders if folder.has_failed]:
        sys.exit(f"failed: {', '.join(failed)}; the causes are above")
    if not any(folder.manifests for folder in folders):
        sys.exit(f"{asked.corpora}: no set could be built from it; docs/data.md says what to unpack there")


if __name__ == "__main__":
    main()
