"""What Windows does otherwise, acted out."""

import errno
import io
import sys
from pathlib import Path
from types import SimpleNamespace
from unicodedata import normalize

import pytest
from reviewing import made_result

from misheard import InputError
from misheard.cli import app
from misheard.formats.corpora.layout import new_folder
from misheard.formats.results.output import write_output
from misheard.io.files import read_bytes, write_text


def denied(*_):
    raise PermissionError(errno.EACCES, "Access is denied")


def test_a_folder_is_called_one_though_permission_is_denied(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path)
    with pytest.raises(InputError, match="its permissions"):
        read_bytes(tmp_path / "a.txt")


def test_a_file_that_another_program_has_open_is_kept_and_the_fix_is_told(tmp_path, monkeypatch):
    write_text(tmp_path / "a.csv", "old")
    monkeypatch.setattr("misheard.io.files.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(Path, "replace", denied)
    with pytest.raises(InputError, match="close it in other programs"):
        write_text(tmp_path / "a.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_longest_name_is_written_and_a_longer_one_is_refused(tmp_path):
    write_text(tmp_path / ("a" * 255), "text")
    with pytest.raises(InputError, match="cannot be written"):
        write_text(tmp_path / ("a" * 256), "text")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["text"]


@pytest.mark.parametrize(("is_terminal", "written"), [(False, "é北".encode()), (True, b"\xe9\\u5317")])
def test_a_western_code_page_does_not_stop_chinese_output(monkeypatch, is_terminal, written):
    class Device(io.BytesIO):
        def isatty(self):
            return is_terminal

    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(device := Device(), "cp1252"))
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    monkeypatch.setattr(app, "app", lambda **_: print("é北", end="", flush=True))
    app.main()
    assert device.getvalue() == written


def test_a_folder_of_results_has_no_device_and_no_two_names_that_a_mac_takes_for_one(tmp_path):
    names = ["nul", "COM1.take", "console", "caf\u00e9", "Cafe\u0301"]
    write_output(tmp_path / "out.srt", [made_result("yes", recording=name) for name in names])
    found = {normalize("NFC", path.stem) for path in (tmp_path / "out.srt").iterdir()}
    assert found == {"_nul", "_COM1.take", "console", "caf\u00e9", "Caf\u00e9-5"}


def test_a_new_folder_takes_the_place_of_an_empty_one_that_cannot_be_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "replace", lambda old, new: denied() if new.exists() else old.rename(new))
    (tmp_path / "out").mkdir()
    with new_folder(tmp_path / "out") as scratch:
        (scratch / "a.txt").touch()
    assert sorted(tmp_path.rglob("*")) == [tmp_path / "out", tmp_path / "out/a.txt"]
