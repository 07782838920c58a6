import os
import platform
import re
from importlib.metadata import version

from trapped import trapped_environment

from misheard.acoustic.hub import PINNED
from misheard.acoustic.runtime import instructions


def rows(run):
    return dict(re.findall(r"^  (\S+(?: \S+)?)  +(.*)", run.out, re.M))


def test_a_new_machine_is_described_and_nothing_is_fetched(cli, tmp_path):
    folders = {"MISHEARD_HOME": str(tmp_path / "store"), "HF_HUB_CACHE": "/dev/null/hub"}
    with trapped_environment(tmp_path, **folders, HF_HUB_OFFLINE="0") as environment:
        run = cli("doctor", env=environment)
    found = rows(run)
    assert (run.code, run.err, list(tmp_path.iterdir())) == (0, "", [])
    assert found["Python"].startswith(platform.python_version()) and "pytest" not in found
    assert all(found[name] == version(name) for name in ("av", "numba", "onnxruntime"))
    assert found["instructions"] == (" ".join(instructions()) or "unknown")
    assert found["store"] == f"{tmp_path / 'store'} (writable)"
    assert found["downloads"] == "/dev/null/hub (not writable)"
    assert {found[name].partition(";")[0] for name in PINNED} == {"not ready"}


def test_models_are_ready_once_they_have_been_used(cli):
    assert cli("demo").code == 0
    found = rows(cli("doctor"))
    assert found["openai/whisper-base"] == found["facebook/wav2vec2-base-960h"] == "ready"


def test_a_library_that_does_not_load_is_named_and_the_rest_is_still_shown(cli, tmp_path):
    (tmp_path / "av.py").write_text("raise ImportError('libavcodec is missing')")
    run = cli("doctor", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert run.code == 1 and "ImportError: libavcodec is missing" in run.out and "store" in rows(run)
