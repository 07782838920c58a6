import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import misheard

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

# The command is started hundreds of times, and would compile all its modules in each.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_addoption(parser):
    parser.addoption(
        "--refresh-manual", action="store_true", help="write real output into the manual's pages"
    )


@pytest.fixture(scope="session")
def shared():
    """The folder of labelled speech and format samples beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the labelled data in ../shared, which is not part of the repository")
    return SHARED


class Run:
    def __init__(self, process):
        self.code, self.out, self.err = process.returncode, process.stdout.decode(), process.stderr.decode()
        assert "Traceback" not in self.err, self.err

    @property
    def records(self):
        return [json.loads(line) for line in self.out.split("\n") if line]


@pytest.fixture(scope="session")
def cli():
    """Runs the real command: cli("verify", path, "--text", "hello")."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "misheard", *map(str, arguments)]
        return Run(subprocess.run(command, capture_output=True, timeout=900, **options))

    return run


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    """The default model. Its cache lets tests share the networks' work on the same audio."""
    return misheard.Model(cache=tmp_path_factory.mktemp("cache"))
