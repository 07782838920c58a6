"""Run converted networks, and remember what they computed."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import Any, Literal

import numpy as np

from misheard.errors import ModelError, UsageError
from misheard.io.files import atomic_path
from misheard.lazy import once
from misheard.threads import has_one_thread, usable_cores

Precision = Literal["int8", "int7", "float"]
"""Of a graph's weights. Products of 7-bit weights cannot overflow, so every processor takes its quickest path."""

_INSTRUCTIONS = ("sse2", "avx2", "avxvnni", "avx512f", "avx512vnni", "amx-int8", "neon", "dotprod", "i8mm")
_PROVIDERS = {"cpu": "CPUExecutionProvider", "cuda": "CUDAExecutionProvider"}


class Session:
    """ONNX Runtime fixes a graph's threads on loading it, so work that has one thread needs a copy of its own."""

    def __init__(self, load: Callable[[int], Any], threads: int) -> None:
        self._load, self._threads, self._lock = load, threads, Lock()
        self._copies: dict[int, Any] = {}
        self._copy()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._copy(), name)

    def _copy(self) -> Any:
        threads = 1 if has_one_thread.get() else self._threads
        with self._lock:
            if threads not in self._copies:
                self._copies[threads] = self._load(threads)
            return self._copies[threads]


@dataclass(frozen=True)
class Runtime:
    """`threads` of None uses every core that this process may use. `cache` is a folder for networks' outputs."""

    threads: int | None = None
    device: str = "cpu"
    cache: Path | None = None

    def __post_init__(self) -> None:
        if self.device not in _PROVIDERS:
            raise UsageError(f"unknown device {self.device!r}; use cpu or cuda")
        if self.threads is not None and self.threads < 1:
            raise UsageError(f"cannot run on {self.threads} threads; give 1 or more")

    def precision(self, on_cpu: Precision = "int8") -> Precision:
        """Only the CPU has the integer product that our graphs use."""
        return on_cpu if self.device == "cpu" else "float"

    @property
    def lanes(self) -> int:
        """How many clips of one recording may be heard at once."""
        return (self.threads or usable_cores()) if self.device == "cpu" else 1

    def session(self, path: Path, precision: Precision) -> Any:
        return Session(lambda threads: self._loaded(path, precision, threads), self.threads or usable_cores())

    def _loaded(self, path: Path, precision: Precision, threads: int) -> Any:
        import onnxruntime

        provider = _PROVIDERS[self.device]
        if provider not in onnxruntime.get_available_providers():
            raise ModelError("--device cuda needs onnxruntime-gpu; install it in place of onnxruntime")
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads
        options.log_severity_level = 4
        # Every clip has its own length, so a memory plan for each length would only pile up.
        options.enable_mem_pattern = False
        # Networks take turns, and an idle one's threads must not spin against the busy one's.
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        if _shares_memory():
            options.add_session_config_entry("session.use_env_allocators", "1")
        if precision == "int8" and _products_overflow():
            options.add_session_config_entry("session.x64quantprecision", "1")
        try:
            session = onnxruntime.InferenceSession(path, options, providers=[provider])
        except Exception as error:  # ONNX Runtime's errors share no base
            raise ModelError(
                f"{path.parent}: cannot be loaded ({type(error).__name__}); delete it and it will be made again"
            ) from None
        # When a provider's libraries are missing, ONNX Runtime goes on with the CPU.
        if provider not in session.get_providers():
            raise ModelError(
                f"--device {self.device} did not start; install the CUDA and cuDNN libraries that "
                "onnxruntime-gpu needs, or use --device cpu"
            )
        return session

    def remembered(self, network: str, given: np.ndarray, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """`compute()`, or what it gave before for this network and input."""
        if self.cache is None:
            return compute()
        key = hashlib.sha256(given.tobytes()).hexdigest()
        path = self.cache / network / key[:2] / f"{key[2:32]}.npy"
        try:
            return np.load(path, allow_pickle=False)
        except (OSError, ValueError, EOFError):
            value = compute()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UsageError(
                f"{self.cache}: cannot be written ({error.strerror}); pick another --cache"
            ) from None
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            np.save(file, value)
        return value


@once
def _shares_memory() -> bool:
    """Gives the networks one pool of working memory. Each would otherwise keep all that its longest clip took."""
    import onnxruntime as ort

    pool = ort.OrtMemoryInfo("Cpu", ort.OrtAllocatorType.ORT_ARENA_ALLOCATOR, 0, ort.OrtMemType.DEFAULT)
    try:
        ort.create_and_register_allocator(pool, ort.OrtArenaCfg({"arena_extend_strategy": 0}))
    except RuntimeError:  # the program has a pool of its own
        return False
    return True


def instructions() -> list[str]:
    """Those of this processor that decide how the networks run."""
    from llvmlite.binding import get_host_cpu_features

    try:
        features = get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on some Arm systems
        return []
    return [name for name in _INSTRUCTIONS if features.get(name)]


def _products_overflow() -> bool:
    """On x86 without VNNI the quick 8-bit product saturates, and the exact one, a third slower, is needed."""
    present = instructions()
    return "sse2" in present and not {"avx512vnni", "avxvnni"}.intersection(present)
