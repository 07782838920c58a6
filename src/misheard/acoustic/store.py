"""Where networks are kept once they are converted."""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

from filelock import FileLock
from platformdirs import user_cache_path

from misheard.acoustic.hub import WAV2VEC2_BASE, WEIGHTS, WHISPER_BASE, Location, fetch, is_on_disk
from misheard.acoustic.runtime import Precision
from misheard.errors import ModelError
from misheard.io.files import read_text
from misheard.lazy import once
from misheard.records import Floats
from misheard.startup import can_write

SHIPPED = Path(__file__).parents[1] / "models"
_GRAPH_VERSION = 3  # raise it when the graphs change, so that older conversions are not used
_EARLIEST: Precision = "int8"
_CONVERSIONS: dict[str, tuple[str, tuple[Precision, ...]]] = {
    WHISPER_BASE: ("whisper", ("int8",)),
    WAV2VEC2_BASE: ("wav2vec2", ("int7", "int8")),
}
_SIDE_FILES = {"whisper": "tokenizer.json", "wav2vec2": "vocab.json"}


def store_folder() -> Path:
    return Path(os.environ.get("MISHEARD_HOME") or user_cache_path("misheard", appauthor=False))


def built_once(name: str, build: Callable[[Path], None]) -> Path:
    """The store's folder `name`, which `build` fills if it is new. Beside a read-only store, it is temporary."""
    folder = _folder(name)
    if not folder.is_dir() and not can_write(store_folder()):
        folder = Path(_stand_in().name, folder.name)
    return _built(folder, build)


@once
def _stand_in() -> TemporaryDirectory[str]:
    try:
        return TemporaryDirectory(prefix="misheard-", ignore_cleanup_errors=True)
    except OSError:
        raise ModelError(
            f"{store_folder()}: cannot be written; set MISHEARD_HOME or TMPDIR to a folder that can"
        ) from None


def remove_stand_in() -> None:
    """For a process that is about to end without Python's own tidying."""
    with suppress(ModelError):
        _stand_in().cleanup()


def _built(folder: Path, build: Callable[[Path], None]) -> Path:
    """It appears whole or not at all."""
    if folder.is_dir():
        return folder
    scratch = folder.with_name(f"{folder.name}.part")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{folder}.lock"):
            if not folder.is_dir():
                shutil.rmtree(scratch, ignore_errors=True)
                scratch.mkdir()
                build(scratch)
                scratch.rename(folder)
    except OSError as error:
        raise ModelError(
            f"{folder}: cannot be written ({error.strerror or error}); "
            "set MISHEARD_HOME to a folder with 1 GB free"
        ) from None
    return folder


def pretrained(location: Location, kind: str, precision: Precision) -> Path:
    """The folder with a `whisper` or `wav2vec2` model's graphs, downloading and converting it on first use."""
    return _built(
        _converted(location, kind, precision), lambda folder: _convert(location, kind, precision, folder)
    )


def _converted(location: Location, kind: str, precision: Precision) -> Path:
    if isinstance(location, str):
        return _folder(f"{location}-{precision}")
    weights = fetch(location, WEIGHTS)
    stamp = f"{weights.resolve()} {weights.stat().st_size} {weights.stat().st_mtime_ns}"
    return _folder(f"{kind}-{hashlib.sha256(os.fsencode(stamp)).hexdigest()[:16]}-{precision}")


def convert_ahead(name: str) -> None:
    """Every conversion of a pinned model that the CPU may be asked to run."""
    kind, precisions = _CONVERSIONS[name]
    for precision in precisions:
        try:
            pretrained(name, kind, precision)
        except ModelError:
            if precision_at_hand(name, kind, precision) == precision:
                raise


def precision_at_hand(location: Location, kind: str, wanted: Precision) -> Precision:
    """A store that an earlier release filled has only `int8`. It is slower, but needs no writing and no download."""
    own, earliest = (_converted(location, kind, one).is_dir() for one in (wanted, _EARLIEST))
    if wanted == "float" or own or not earliest:
        return wanted
    return wanted if can_write(store_folder()) and is_on_disk(location) else _EARLIEST


def is_ready(name: str) -> bool:
    """Whether the hub's model of this name is converted."""
    return any(_folder(f"{name}-{precision}").is_dir() for precision in get_args(Precision))


def read_json(path: Path) -> dict[str, Any]:
    try:
        value = json.loads(read_text(path))
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise ModelError(f"{path}: is not a JSON object; restore it from a good copy")
    return value


def read_weights(path: Path) -> dict[str, Floats]:
    from safetensors import SafetensorError
    from safetensors.numpy import load_file

    try:
        return {name: array.astype("float32", copy=False) for name, array in load_file(path).items()}
    except (SafetensorError, OSError, TypeError) as error:
        raise ModelError(
            f"{path}: cannot be read as weights ({error}); restore it from a good copy"
        ) from None


def _folder(name: str) -> Path:
    return store_folder() / f"{name.replace('/', '--')}-v{_GRAPH_VERSION}"


def _convert(location: Location, kind: str, precision: Precision, folder: Path) -> None:
    from misheard.acoustic.convert.wav2vec2 import convert_wav2vec2
    from misheard.acoustic.convert.whisper import convert_whisper

    config = read_json(fetch(location, "config.json"))
    if kind == "whisper" and not config.get("suppress_tokens"):
        with suppress(ModelError):  # fine-tuning moves them to this file, which older models lack
            config["suppress_tokens"] = read_json(fetch(location, "generation_config.json")).get(
                "suppress_tokens"
            )
    (folder / "config.json").write_text(json.dumps(config), encoding="utf-8")
    shutil.copyfile(fetch(location, _SIDE_FILES[kind]), folder / _SIDE_FILES[kind])
    weights = read_weights(fetch(location, WEIGHTS))
    print(f"Converting {location} to {precision}. This happens once.", file=sys.stderr)
    convert = convert_whisper if kind == "whisper" else convert_wav2vec2
    try:
        convert(weights, config, folder, precision)
    except KeyError as error:
        raise ModelError(f"{location}: has no {error}; give --model a complete {kind} model") from None
