"""Where pretrained models come from, and where their converted form is kept."""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_cache_path

from misheard.errors import ModelError
from misheard.io.files import read_text
from misheard.records import Floats

Source = str | Path
"""A name on the Hugging Face hub, or a folder with the same files."""

_GRAPH_VERSION = 2  # raise it when the graphs change, so that older conversions are not used
_WEIGHTS = "model.safetensors"
_SIDE_FILES = {"whisper": ("config.json", "tokenizer.json"), "wav2vec2": ("config.json", "vocab.json")}


def store_folder() -> Path:
    return Path(os.environ.get("MISHEARD_HOME") or user_cache_path("misheard", appauthor=False))


def built_once(name: str, build: Callable[[Path], None]) -> Path:
    """The store's folder `name`. If it is new, `build` fills it; it appears whole or not at all."""
    folder = store_folder() / f"{name}-v{_GRAPH_VERSION}"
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


def pretrained(source: Source, kind: str) -> Path:
    """The folder with a `whisper` or `wav2vec2` model's graphs, downloading and converting it on first use."""
    if isinstance(source, str):
        name = source.replace("/", "--")
    else:
        weights = _local(source, _WEIGHTS)
        stamp = f"{weights.resolve()} {weights.stat().st_size} {weights.stat().st_mtime_ns}"
        name = f"{kind}-{hashlib.sha256(os.fsencode(stamp)).hexdigest()[:16]}"
    return built_once(name, lambda folder: _convert(source, kind, folder))


def read_json(path: Path) -> dict[str, Any]:
    try:
        value = json.loads(read_text(path))
    except ValueError:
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


def fingerprint(folder: Path, tensor: str) -> str | None:
    """Tells one model's weights from another's by a single tensor, without reading them all."""
    from safetensors import SafetensorError, safe_open

    try:
        with safe_open(_local(folder, _WEIGHTS), "np") as weights:
            return hashlib.sha256(weights.get_tensor(tensor).astype("float16").tobytes()).hexdigest()[:16]
    except (SafetensorError, OSError, TypeError):
        return None


def _convert(source: Source, kind: str, folder: Path) -> None:
    from misheard.acoustic.convert.wav2vec2 import convert_wav2vec2
    from misheard.acoustic.convert.whisper import convert_whisper

    def fetch(file: str) -> Path:
        return _download(source, file) if isinstance(source, str) else _local(source, file)

    for file in _SIDE_FILES[kind]:
        shutil.copyfile(fetch(file), folder / file)
    weights = read_weights(fetch(_WEIGHTS))
    print(f"Converting {source}. This happens once.", file=sys.stderr)
    convert = convert_whisper if kind == "whisper" else convert_wav2vec2
    try:
        convert(weights, read_json(folder / "config.json"), folder)
    except KeyError as error:
        raise ModelError(f"{source}: has no {error}; give --model a complete {kind} model") from None


def _local(folder: Path, file: str) -> Path:
    if not (folder / file).is_file():
        raise ModelError(f"{folder}: has no {file}; give --model a folder with all the model's files")
    return folder / file


def _download(name: str, file: str) -> Path:
    from huggingface_hub import hf_hub_download, try_to_load_from_cache
    from huggingface_hub.utils import logging

    if isinstance(cached := try_to_load_from_cache(name, file), str):
        return Path(cached)
    logging.set_verbosity_error()  # its retries would bury the one line that says what to do
    try:
        return Path(hf_hub_download(name, file))
    except Exception as error:  # the hub client's errors share no base across its versions
        cause = getattr(error, "strerror", None) or type(error.__cause__ or error).__name__
        raise ModelError(
            f"{name}: cannot be downloaded ({cause}); check the network, or give --model a folder with a copy"
        ) from None
