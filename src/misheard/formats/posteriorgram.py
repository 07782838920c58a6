"""Posteriorgrams from other models: arrays, or `.npz` files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from misheard.errors import InputError
from misheard.io.files import unreadable
from misheard.records import Posteriorgram

_BLANKS = ("<blank>", "<blk>", "<pad>", "[pad]", "<b>", "_")
_SILENCES = ("sil", "<sil>", "sp", "pau", "h#", "silence")


def make_posteriorgram(
    posteriors: ArrayLike, labels: Sequence[str], frame_seconds: float = 0.02, priors: ArrayLike | None = None
) -> Posteriorgram:
    """`posteriors` is (frames, labels), as probabilities or their natural logs. `priors` are probabilities.

    One label must be silence (`SIL`, `sp`, `pau`) or, for a CTC model, the blank (`<blank>`, `<pad>`, `_`).
    """
    values, names = np.asarray(posteriors), tuple(map(str, labels))
    if values.dtype.kind not in "fiu" or values.ndim != 2 or values.shape[1] != len(names) or not len(values):
        raise InputError(f"the posteriors have the shape {values.shape}; give (frames, {len(names)} labels)")
    if len(set(names)) < max(len(names), 2):
        raise InputError("the labels are not two or more different names; name each column once")
    log_probs = values.astype(np.float32) if values.max() <= 0 else _log(values)
    if not np.allclose(np.exp(log_probs).sum(axis=1), 1, atol=0.02):
        raise InputError("the posteriors of a frame do not add up to 1; apply a softmax to each frame")
    if not 0.001 <= frame_seconds <= 0.2:
        raise InputError(
            f"a frame cannot last {frame_seconds} s; give frame_seconds in seconds, such as 0.02"
        )
    lowered = [name.lower() for name in names]
    quiet = next((name for name in _BLANKS + _SILENCES if name in lowered), None)
    if quiet is None:
        raise InputError("no label means silence; call that one SIL, or <blank> for a CTC model")
    log_priors = None
    if priors is not None:
        shares = np.asarray(priors, float)
        if shares.shape != (len(names),) or not (np.isfinite(shares) & (shares > 0)).all():
            raise InputError(f"the priors are not {len(names)} positive numbers; give one for each label")
        log_priors = _log(shares / shares.sum())
    log_probs = np.maximum(log_probs, np.float32(-80))
    return Posteriorgram(
        log_probs, names, float(frame_seconds), lowered.index(quiet), log_priors, quiet in _BLANKS
    )


def read_posteriorgram(path: str | Path) -> Posteriorgram:
    """A `.npz` whose arrays are named like the arguments of `make_posteriorgram`. Only `priors` is optional."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            labels = arrays["labels"].astype(str)
            # NumPy makes broken strings of numbers that are no characters.
            labels.astype(labels.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
            given = (arrays["posteriors"], labels.tolist(), arrays["frame_seconds"].item())
            return make_posteriorgram(*given, arrays.get("priors"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise unreadable(Path(path), error) from None
    except Exception:  # NumPy reads an array's header as Python, so a damaged one can raise nearly anything
        raise InputError(
            f"{path}: is not a posteriorgram; save plain arrays `posteriors`, `labels` and `frame_seconds` "
            "with numpy.savez"
        ) from None


def _log(values: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(values, 1e-35)).astype(np.float32)
