import pytest

from misheard import read_transcript


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.dat", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_transcript(tmp_path / name, **options)

    return read
