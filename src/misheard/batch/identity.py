"""What a run was given, in a few bytes, so that it is resumed only with the same."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from misheard.batch.journal import LANGUAGES, TEXTS, VERSION
from misheard.formats.corpora.listing import Listing
from misheard.io.parquet import outer_file
from misheard.io.progress import tracked
from misheard.records import Utterance

_MOST_HASHED_BYTES = 64 << 20
# Those that decode the audio, read the text, or do the arithmetic.
_PACKAGES = (
    "misheard anyascii av babel hassil numba numpy onnxruntime onnxruntime-gpu opencc py3langid pypinyin regex "
    "scipy soxr tokenizers unicode-rbnf"
)


def identity_of(settings: Mapping[str, Any], items: Listing) -> dict[str, Any]:
    """JSON values, under names that can follow "a change of"."""
    listed, recordings, languages, texts = (hashlib.sha256() for _ in range(4))
    stamp = lru_cache(1)(_stamp)  # neighbours are often parts of one recording
    for item in tracked(items, "Reading", len(items)):
        listed.update(ascii(item).encode())
        if isinstance(item, Utterance):
            recordings.update(stamp(outer_file(item.audio)))
            languages.update(ascii(item.language).encode())
            texts.update(ascii(item.texts).encode())
    given = {name: _digest(value) if isinstance(value, Path) else value for name, value in settings.items()}
    inputs = {
        "utterances": listed.hexdigest(),
        "audio files": recordings.hexdigest(),
        LANGUAGES: languages.hexdigest(),
        TEXTS: texts.hexdigest(),
    }
    return given | inputs | {name + VERSION: _version(name) for name in _PACKAGES.split()}


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None


def _stamp(path: Path) -> bytes:
    """Size and time, since reading all the audio would take a good part of the run. A URL has neither."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return b"none;"
    return f"{status.st_size} {status.st_mtime_ns};".encode()


def _digest(path: Path) -> str:
    """Of a file's or a folder's content, or else of the name."""
    # A Mac writes .DS_Store into any folder that is looked at.
    files = sorted(set(path.rglob("*")) - set(path.rglob(".DS_Store"))) if path.is_dir() else [path]
    digest = hashlib.sha256(b"" if path.exists() else ascii(str(path)).encode())
    for file in filter(Path.is_file, files):
        digest.update(ascii(str(file.relative_to(path))).encode())
        try:
            digest.update(file.read_bytes() if file.stat().st_size <= _MOST_HASHED_BYTES else _stamp(file))
        except OSError:
            digest.update(_stamp(file))
    return digest.hexdigest()
