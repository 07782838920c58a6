import subprocess
import sys

from synthetic import SPEECH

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


def test_a_check_loads_no_compiler_and_no_language_identifier(model):
    text = "please do not go into the gardenish"
    misheard.verify(SPEECH / "go.opus", text, model=model)  # so that its kernels are compiled
    code = (
        "import sys, misheard; verify = misheard.verify; assert 'numba' not in sys.modules;"
        f"verify({str(SPEECH / 'go.opus')!r}, {text!r}, model=misheard.Model(quality='fast')); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"scipy.linalg", "numba.np.arraymath", "py3langid"} & set(loaded.stdout.split())
