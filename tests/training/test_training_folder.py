import pytest
from corpus_layouts import put

from misheard import UsageError
from misheard.training.folder import lexicon_stored, remove_checkpoints

ENTRIES = {"ya": (("j", "a"),)}


def store_lexicon(path, entries):
    with lexicon_stored(path, entries):
        pass


def test_only_the_runs_own_checkpoints_are_removed(tmp_path):
    own, mine = (put(tmp_path / "checkpoint" / name) for name in ("0123456789ab/features", "best/model.pt"))
    remove_checkpoints(tmp_path)
    assert mine.exists() and not own.parent.exists()
    mine.unlink(), mine.parent.rmdir()
    remove_checkpoints(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_users_lexicon_is_never_written_over(tmp_path):
    mine = put(tmp_path / "lexicon.txt", "ya   j a\n")
    store_lexicon(mine, ENTRIES)
    with pytest.raises(UsageError, match="would be replaced"):
        store_lexicon(mine, {"no": (("n", "o"),)})
    put(tmp_path / "checkpoint/0123456789ab/features")
    store_lexicon(mine, ENTRIES)
    assert mine.read_text() == "ya   j a\n"


def test_a_run_that_fails_leaves_no_lexicon_in_the_way_of_the_next(tmp_path):
    with pytest.raises(KeyboardInterrupt), lexicon_stored(tmp_path / "lexicon.txt", ENTRIES):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_the_lexicon_of_an_unfinished_run_is_replaced(tmp_path):
    put(tmp_path / "checkpoint/0123456789ab/features")
    store_lexicon(lexicon := put(tmp_path / "lexicon.txt", "no\tn o\n"), ENTRIES)
    assert lexicon.read_text() == "ya\tj a\n"
