import subprocess
import sys

import misheard


def test_every_public_name_loads():
    assert all(getattr(misheard, name).__name__ == name for name in misheard.__all__)


def test_help_loads_none_of_the_heavy_libraries():
    code = "import sys, misheard.cli.app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "misheard.cli.commands.verify" in loaded
    assert not {"numpy", "numba", "onnxruntime", "sklearn", "torch", "av"} & set(loaded)
