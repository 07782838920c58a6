"""What Windows does otherwise, acted out."""

import errno
import io
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from misheard import InputError
from misheard.cli import app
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
