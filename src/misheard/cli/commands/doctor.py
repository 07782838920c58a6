"""`misheard doctor`."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import typer

from misheard.cli.messages import printable
from misheard.startup import can_write, compiled_code_folder
from misheard.threads import usable_cores

Rows = Iterator[tuple[str, str]]


def command() -> None:
    """Describe this installation, for a bug report."""
    sections = {
        "System": _system,
        "Libraries": _libraries,
        "Decoding": _decoding,
        "Networks": _networks,
        "Folders": _folders,
        "Models": _models,
    }
    are_sound = [_show(title, rows) for title, rows in sections.items()]
    if not all(are_sound):
        raise typer.Exit(1)


def _show(title: str, rows: Callable[[], Rows]) -> bool:
    print(title, flush=True)
    try:
        for name, value in rows():
            print(f"  {name:<28} {printable(value)}", flush=True)
    except Exception as error:  # a broken install is what this command is for, and it can raise anything
        cause = printable(f"{type(error).__name__}: {error}")
        print(f"  failed ({cause}); install misheard again, in a new environment")
        return False
    return True


def _system() -> Rows:
    import platform
    from importlib.metadata import version

    yield "misheard", f"{version('misheard')} in {Path(__file__).parents[2]}"
    yield "Python", f"{platform.python_version()} at {sys.executable}"
    yield "platform", platform.platform()
    yield "cores", str(usable_cores())


def _libraries() -> Rows:
    from importlib.metadata import PackageNotFoundError, requires, version

    for requirement in requires("misheard") or ():
        name = re.split(r"[^\w.-]", requirement)[0]
        extra = "".join(re.findall(r"extra == .([\w-]+)", requirement))
        if extra == "dev":
            continue
        try:
            found = version(name)
        except PackageNotFoundError:
            found = f"not installed (extra: {extra})" if extra else "not installed"
        yield name, found


def _decoding() -> Rows:
    import av

    yield "FFmpeg", av.ffmpeg_version_info


def _networks() -> Rows:
    import onnxruntime

    from misheard.acoustic.runtime import instructions

    yield "ONNX Runtime", onnxruntime.__version__  # onnxruntime-gpu has another name among the libraries
    yield "providers", ", ".join(onnxruntime.get_available_providers())
    yield "ORT_DISABLE_TELEMETRY", os.environ["ORT_DISABLE_TELEMETRY"]
    yield "instructions", " ".join(instructions()) or "unknown"


def _folders() -> Rows:
    from huggingface_hub.constants import HF_HUB_CACHE

    from misheard.acoustic.store import store_folder

    for name, folder in (("store", store_folder()), ("downloads", Path(HF_HUB_CACHE))):
        yield name, f"{folder} ({'writable' if can_write(folder.absolute()) else 'not writable'})"
    spare = compiled_code_folder()
    if not os.environ.get("NUMBA_CACHE_DIR") and spare and can_write(Path(__file__).parent):
        yield "compiled code", "beside the package's source"
    else:
        yield "compiled code", str(spare or "not kept; set NUMBA_CACHE_DIR to a writable folder")


def _models() -> Rows:
    from misheard.acoustic.hub import PINNED
    from misheard.acoustic.store import is_ready

    for name in PINNED:
        yield name, "ready" if is_ready(name) else "not ready; it is fetched and converted on first use"
