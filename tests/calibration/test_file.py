from pathlib import Path

import pytest

from misheard.calibration.file import read_calibration
from misheard.errors import ModelError

SAMPLE = Path(__file__).parents[1] / "samples/calibration/format-2.json"


@pytest.mark.parametrize("key", ["mean", "roots", "jumps"])
@pytest.mark.parametrize("value", ["9" * 400, "[" * 100_000], ids=["huge", "deep"])
def test_a_damaged_calibration_is_named(tmp_path, key, value):
    text = SAMPLE.read_text(encoding="utf-8").replace(f'"{key}": [', f'"{key}": [{value}, ')
    (tmp_path / "a.json").write_text(text, encoding="utf-8")
    with pytest.raises(ModelError, match=r"a\.json: is not a"):
        read_calibration(tmp_path / "a.json")
