"""With the models in place, `verify` connects to nothing and writes only where docs/install.md says.

strace sees native code too. The process has a network of its own, with nothing on it, so a fault sends no packet.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from synthetic import SPEECH

import misheard
from misheard.acoustic.store import store_folder

ALONE = ("unshare", "--map-root-user", "--net")
CONNECTS = ("connect", "sendto", "sendmsg", "sendmmsg", "listen")
CHANGES = re.compile(
    r"(creat|mkdir|mknod|rename|link|symlink|unlink|rmdir|truncate|f?chmod|[fl]?chown|utime)"
)
TEXT = "Please do not go into the zindlewort."  # the last word's phones must be guessed


@pytest.fixture
def traced(tmp_path):
    """Runs Python with a new home. Gives its calls that reach for a socket, and the paths that it changed."""
    if not all(map(shutil.which, ("strace", "unshare"))) or subprocess.run([*ALONE, "true"]).returncode:
        assert not os.environ.get("CI"), "CI must not pass without this test"
        pytest.skip("needs strace, and leave to make a network namespace")
    for name in ("home", "tmp", "work"):
        (tmp_path / name).mkdir()
    # Nothing is inherited: this process has turned telemetry off, and libraries behave differently under CI.
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": tmp_path / "home",
        "TMPDIR": tmp_path / "tmp",
        "MISHEARD_HOME": store_folder(),
    }

    def run(*arguments):
        log = tmp_path / "calls"
        strace = ["strace", "--seccomp-bpf", "-fy", "-e", "trace=%network,%file", "-o", log]
        command = [*ALONE, *strace, sys.executable, *arguments]
        subprocess.run(command, env=environment, cwd=tmp_path / "work", check=True, timeout=900)
        calls = re.findall(r"^\d+ +(\w+)\((.*)", log.read_text(), re.M)
        changed = {
            Path(folder or tmp_path / "work", path)
            for name, rest in calls
            if CHANGES.match(name) or (name.startswith("open") and re.search("O_(WRONLY|RDWR|CREAT)", rest))
            for folder, path in re.findall(r'(?:<([^>]*)>, )?"([^"]*)"', rest)
        }
        return [f"{name}({rest}" for name, rest in calls if name in CONNECTS], changed

    return run


def test_the_trace_sees_native_code_in_a_child_process(traced, tmp_path):
    child = "import socket, sqlite3; sqlite3.connect('a.db'); socket.socket().connect_ex(('127.0.0.1', 9))"
    connections, changed = traced("-c", f"import subprocess; subprocess.run({[sys.executable, '-c', child]})")
    assert len(connections) == 1 and tmp_path / "work/a.db" in changed


def test_verify_connects_to_nothing_and_writes_only_its_output_and_compiled_code(traced, tmp_path):
    misheard.verify(SPEECH / "go.opus", TEXT)  # puts the models in place
    output = tmp_path / "work/results.jsonl"
    connections, changed = traced(
        "-m", "misheard", "verify", SPEECH / "go.opus", "--text", TEXT, "-o", output
    )
    assert len(json.loads(output.read_text())["words"]) == 7
    assert connections == []
    allowed = (tmp_path / "work", tmp_path / "tmp")
    strays = [p for p in changed if "__pycache__" not in p.parts and not any(map(p.is_relative_to, allowed))]
    assert strays == []
    left = [path for name in ("home", "tmp", "work") for path in (tmp_path / name).iterdir()]
    assert left == [output]
