"""What importing misheard does for Numba and ONNX Runtime."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import misheard

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs user ids and /dev/null")

NOWHERE = "/dev/null/nowhere"  # not even root can make it
KERNEL = "from misheard.kernels import kernel\n\n@kernel\ndef twice(x):\n    return 2 * x\n"


def python(code, **environment):
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout.strip()


@pytest.fixture
def run_kernel(tmp_path):
    """Runs a kernel in a copy of the package in which nothing can be cached. Gives the folder that was used."""
    package = tmp_path / "site/misheard"
    shutil.copytree(
        Path(misheard.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__", "models")
    )
    (package / "kernel.py").write_text(KERNEL)
    (package / "__pycache__").touch()
    (tmp_path / "tmp").mkdir()

    def run(first="", **more):
        environment = {"PYTHONPATH": package.parent, "HOME": NOWHERE, "TMPDIR": tmp_path / "tmp"} | more
        assert python(f"{first}\nfrom misheard.kernel import twice\nprint(twice(21))", **environment) == "42"
        return [index.parents[1] for index in tmp_path.rglob("*.nbi")]

    return run


def own(folder):
    return folder / f"misheard-numba-{os.geteuid()}"


def test_with_no_home_compiled_code_goes_to_the_store(run_kernel, tmp_path):
    assert run_kernel(MISHEARD_HOME=tmp_path / "store") == [own(tmp_path / "store")]


def test_with_no_store_either_it_goes_to_the_temporary_folder_even_if_numba_loaded_first(
    run_kernel, tmp_path
):
    used = run_kernel("import numba", MISHEARD_HOME=NOWHERE, NUMBA_CACHE_DIR=NOWHERE)
    assert used == [own(tmp_path / "tmp")]


@pytest.mark.parametrize("setting", ["HOME", "NUMBA_CACHE_DIR"])
def test_a_folder_that_works_is_left_alone(run_kernel, tmp_path, setting):
    (used,) = run_kernel(**{setting: tmp_path / "mine"}, MISHEARD_HOME=tmp_path / "store")
    assert used.is_relative_to(tmp_path / "mine") and not (tmp_path / "store").exists()


@pytest.mark.parametrize("fault", ["open to all", "a link"])
def test_a_folder_that_others_could_fill_is_not_used_and_the_code_still_runs(run_kernel, tmp_path, fault):
    folder = own(tmp_path / "tmp")
    if fault == "a link":
        folder.symlink_to(tmp_path)
    else:
        folder.mkdir()
        folder.chmod(0o777)
    assert run_kernel() == []


@pytest.mark.parametrize(("given", "found"), [(None, "1"), ("", "1"), ("0", "0")])
def test_telemetry_is_off_unless_the_user_chose(tmp_path, given, found):
    """A worker on another machine inherits no environment, and loads only modules such as this one."""
    code = "import os, misheard.batch; print(os.environ['ORT_DISABLE_TELEMETRY'])"
    assert python(code, HOME=tmp_path, **({} if given is None else {"ORT_DISABLE_TELEMETRY": given})) == found
