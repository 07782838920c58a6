"""Pretrained models' files, from the Hugging Face hub or from a folder."""

import errno
import hashlib
from dataclasses import dataclass
from pathlib import Path

from misheard.errors import ModelError

Location = str | Path
"""A name on the hub, or a folder with the same files."""

WEIGHTS = "model.safetensors"
WHISPER_BASE, WHISPER_SMALL = "openai/whisper-base", "openai/whisper-small"
WAV2VEC2_BASE = "facebook/wav2vec2-base-960h"
_DISK_ERRORS = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOSPC, errno.ENOTDIR, errno.EEXIST)


@dataclass(frozen=True)
class Pin:
    """A commit on the hub, and the SHA-256 of its weights. `fingerprint` tells a copy of them in a folder."""

    revision: str
    sha256: str
    fingerprint: str


# Our networks and calibrators were fitted on these very weights.
PINNED = {
    WHISPER_BASE: Pin(
        "e37978b90ca9030d5170a5c07aadb050351a65bb",
        "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
        "03c5f3b63eaa337e",
    ),
    WHISPER_SMALL: Pin(
        "973afd24965f72e36ca33b3055d56a652f456b4d",
        "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b",
        "fc01b8602a6f4c5e",
    ),
    WAV2VEC2_BASE: Pin(
        "22aad52d435eb6dbaf354bdad9b0da84ce7d6156",
        "8aa76ab2243c81747a1f832954586bc566090c83a0ac167df6f31f0fa917d74a",
        "9c995e615c9d7732",
    ),
}


def fetch(location: Location, file: str) -> Path:
    if isinstance(location, Path):
        if not (location / file).is_file():
            raise ModelError(f"{location}: has no {file}; give --model a folder with all the model's files")
        return location / file
    pin = PINNED.get(location)
    path = _download(location, file, pin.revision if pin else None)
    if pin and file == WEIGHTS:
        with path.open("rb") as weights:
            if hashlib.file_digest(weights, "sha256").hexdigest() != pin.sha256:
                raise ModelError(
                    f"{path.resolve()}: does not hold the weights of {location} that misheard was calibrated on; "
                    "delete it and it will be downloaded again"
                )
    return path


def is_on_disk(location: Location) -> bool:
    """Whether the weights can be had with no network."""
    if isinstance(location, Path):
        return True
    from huggingface_hub import try_to_load_from_cache

    pin = PINNED.get(location)
    try:
        return isinstance(
            try_to_load_from_cache(location, WEIGHTS, revision=pin.revision if pin else None), str
        )
    except OSError:
        return False


def identify(location: Location, kind: str, *tensors: str) -> str:
    """A name for the weights. A copy of a pinned model, told by these few tensors, has that model's name."""
    if isinstance(location, str):
        return location
    from safetensors import SafetensorError, safe_open

    try:
        with safe_open(fetch(location, WEIGHTS), "np") as weights:
            parts = [weights.get_tensor(tensor).astype("float16").tobytes() for tensor in tensors]
        found = hashlib.sha256(b"".join(parts)).hexdigest()[:16]
    except (SafetensorError, OSError, TypeError):
        found = "unreadable"  # converting it will say why
    return next((name for name, pin in PINNED.items() if pin.fingerprint == found), f"{kind}-{found}")


def _download(name: str, file: str, revision: str | None) -> Path:
    from huggingface_hub import constants, hf_hub_download, try_to_load_from_cache
    from huggingface_hub.utils import logging

    logging.set_verbosity_error()  # its retries would bury the one line that says what to do
    try:
        cached = try_to_load_from_cache(name, file, revision=revision)
        return Path(cached if isinstance(cached, str) else hf_hub_download(name, file, revision=revision))
    except Exception as error:  # the hub client's errors share no base across its versions
        cause = getattr(error, "strerror", None) or type(error.__cause__ or error).__name__
        if getattr(error, "errno", None) in _DISK_ERRORS:
            raise ModelError(
                f"{constants.HF_HUB_CACHE}: cannot take the download of {name} ({cause}); "
                "set HF_HOME to a folder that you can write, with 2 GB free"
            ) from None
        raise ModelError(
            f"{name}: cannot be downloaded ({cause}); check the network, or give --model a folder with a copy"
        ) from None
