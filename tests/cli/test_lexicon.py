from synthetic import SPEECH, STORY, write_manifest

import misheard


def test_a_damaged_entry_is_found_and_repaired_in_a_lexicon_that_verify_reads(cli, tmp_path):
    texts = {"story": STORY, "hello": "Hello again, my old friend.", "absent": "hi"}
    corpus = write_manifest(
        tmp_path / "corpus.jsonl",
        [{"audio_filepath": SPEECH / f"{n}.opus", "text": t} for n, t in texts.items()],
    )
    (tmp_path / "damaged.txt").write_text("OLD  IY1 L D\nflorbish F L AO R B IH SH\n")
    run = cli(
        "lexicon", corpus, "--lexicon", tmp_path / "damaged.txt", "-o", tmp_path / "repaired.txt", "--top", 1
    )
    (finding,) = run.records
    assert run.code == 1 and "absent.opus" in run.err
    assert (finding["word"], finding["count"], finding["support"]) == ("old", 2, 1) and finding["gain"] > 10
    lexicon = misheard.Model(lexicon=tmp_path / "repaired.txt").lexicon
    assert lexicon.pronounce("old") == (("OW", "L", "D"),) and "florbish" in lexicon
