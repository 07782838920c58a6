import pytest
from grammar_paths import net_of, sentences

from misheard.errors import InputError, UsageError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_comments_blank_lines_and_repeats_are_skipped(tmp_path, encoding):
    (tmp_path / "g.txt").write_bytes(
        "# lights\r\n\r\n  Lights   on \r\nlights on\r\n#1 song\r\n".encode(encoding)
    )
    assert sentences(net_of(tmp_path / "g.txt")) == pytest.approx({"Lights on": 0.5, "#1 song": 0.5})


def test_what_is_not_a_list_of_phrases_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"g.txt:2: a list of phrases has no brackets"):
        net_of(tmp_path / "g.txt", "stop\nturn (on | off)\n")
    with pytest.raises(InputError, match="has no sentence"):
        net_of(tmp_path / "g.txt", "\n...\n")
    with pytest.raises(InputError, match="over 4 MB"):
        net_of(tmp_path / "g.txt", "go\n" * 1_400_000)
    with pytest.raises(UsageError, match="only Home Assistant"):
        net_of(tmp_path / "g.txt", "go", lists={"area": ["hall"]})
