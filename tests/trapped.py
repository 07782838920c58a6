"""Processes that stay on loopback, and that can be held or killed at a chosen recording."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def trapped_environment(folder, **more):
    """See traps/sitecustomize.py. No credentials, proxy or Dask setting of this machine gets through."""
    foreign = ("AWS_", "DASK_", "FSSPEC_", "BOTO")
    own = {k: v for k, v in os.environ.items() if not k.startswith(foreign) and "proxy" not in k.lower()}
    traps = {"PYTHONPATH": str(Path(__file__).parent / "traps"), "TRAPS": str(folder)}
    yield own | traps | {"HF_HUB_OFFLINE": "1", "DASK_TEMPORARY_DIRECTORY": str(folder)} | more
    assert not (folder / "strayed").exists(), (folder / "strayed").read_text()


@contextmanager
def running(module, *arguments, **options):
    """`python -m module`, killed at the end."""
    with subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    """What `condition()` gives, once that is anything."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def text_of(path):
    return path.read_text() if path.exists() else ""
