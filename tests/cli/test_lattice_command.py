import json
from pathlib import Path

import pytest

SPEECH = Path(__file__).parents[1] / "speech"
SAMPLES = Path(__file__).parents[1] / "samples" / "lattices"
TEXTS = {
    "story": "The old man walked slowly along the river, and his dog followed close behind him.",
    "go": "Please do not go into the garden.",
    "cost": "It cost $25 today.",
}


def manifest(path, texts):
    rows = (
        {"id": name, "audio_filepath": str(SPEECH / f"{name}.opus"), "text": text}
        for name, text in texts.items()
    )
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


def least_trusted(record):
    return min(record["words"], key=lambda word: word["confidence"])["word"]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return "--cache", tmp_path_factory.mktemp("cache"), "--threads", 1


@pytest.fixture(scope="module")
def lm(tmp_path_factory):
    words = "<s> </s> PLEASE DO NOT GO INTO IN TO THE GARDEN GUARD KITCHEN KNOW".split()  # noqa: SIM905
    path = tmp_path_factory.mktemp("lm") / "lm.arpa"
    path.write_text(
        "\n".join(
            ["\\data\\", f"ngram 1={len(words)}", "\\1-grams:", *(f"-1 {word}" for word in words), "\\end\\"]
        )
    )
    return path


def test_phone_lattices_are_made_pruned_and_scored(cli, cache, tmp_path):
    corpus = manifest(tmp_path / "corpus.jsonl", {"lost": "no audio", **TEXTS})
    made = cli("lattice", "make", corpus, "-o", tmp_path / "all", *cache)
    assert made.code == 1
    assert "lost.opus: no such file" in made.err
    assert float(made.err.split("oracle error ")[1].split("%")[0]) < 5
    assert cli("lattice", "prune", tmp_path / "all", "--beam", 8, "-o", tmp_path / "less.slf.gz").code == 0
    (tmp_path / "text").write_text("go Please do not go into the kitchen.\ncost It cost $95 today.\n")
    options = ("--texts", tmp_path / "text", "--measure", "cc-gpp", "--level", "phone")
    scored = cli("lattice", "score", tmp_path / "less.slf.gz", *options)
    cost, go, story = scored.records
    assert (least_trusted(cost), least_trusted(go), scored.code) == ("$95", "kitchen.", 1)
    assert [phone["phone"] for phone in go["words"][0]["phones"]] == ["P", "L", "IY", "Z"]
    assert "has no text" in story["error"]


def test_word_lattices(cli, cache, lm, tmp_path):
    made = cli("lattice", "make", SPEECH / "go.opus", "--lm", lm, "-o", tmp_path / "go.ark", *cache)
    assert (made.code, "--acoustic-weight 0.5" in made.err) == (0, True)
    (best,) = cli("lattice", "nbest", tmp_path / "go.ark", "-n", 1, "--acoustic-weight", 0.5).records
    assert best["text"] == "PLEASE DO NOT GO INTO THE GARDEN"


def test_samples_are_scored_without_audio(cli):
    record, other = cli("lattice", "score", SAMPLES, "--text", "[sigh] Whether clears, 2day").records
    assert record == other
    found = [(word["start"], word["end"], word["confidence"]) for word in record["words"]]
    assert found == [
        (None, None, None),
        (0.1, 0.5, pytest.approx(0.25, 1e-4)),
        (0.5, 0.9, 1),
        (None, None, 0),
    ]


def test_statistics(cli):
    run = cli("lattice", "stats", SAMPLES, "--text", "whether it clears")
    assert [(row["density"], row["oracle_edits"]) for row in run.records] == [(1, 1), (1, 1)]
    assert "oracle error 33.33% (2 of 6)" in run.err


def test_wrong_calls(cli, tmp_path):
    sample = tmp_path / "a.slf"
    sample.write_bytes((SAMPLES / "weather.slf").read_bytes())
    for arguments, message in [
        (("convert", sample, "-o", tmp_path / "out.png"), "names no lattice format"),
        (("convert", sample, "-o", sample), "is also an input"),
        (("score", sample, "--measure", "cc-gpp", "--context", 1, "--matches", 3), "from 0 to 2"),
        (("prune", sample, "--beam", "nan", "-o", tmp_path / "b.slf"), "give a number"),
    ]:
        run = cli("lattice", *arguments)
        assert (run.code, message in run.err) == (2, True)


def test_tuned_settings_find_a_wrong_word(cli, cache, tmp_path):
    tuned = tmp_path / "tuned.json"
    assert cli("lattice", "tune", manifest(tmp_path / "right.jsonl", TEXTS), "-o", tuned, *cache).code == 0
    settings = json.loads(tuned.read_text())["settings"]
    assert (
        settings["gpp"]["context"] == 0 < settings["cc-gpp"]["matches"] <= 2 * settings["cc-gpp"]["context"]
    )
    options = ("--measure", "cc-gpp", "--level", "syllable", "--calibration", tuned, *cache)
    (record,) = cli(
        "verify", SPEECH / "go.opus", "--text", "Please do not go into the garlic.", *options
    ).records
    gar, lic = (record["words"][-1]["phones"][index]["confidence"] for index in (0, -1))
    assert least_trusted(record) == "garlic."
    assert lic < 0.5 < gar


def test_a_word_outside_the_language_model_is_judged_by_its_phones(cli, cache, lm, tmp_path):
    texts = {"go": "Please do not go into the kitchen.", "hello": "Hello again, my old enemy."}
    run = cli("verify", manifest(tmp_path / "c.jsonl", texts), "--measure", "gpp", "--lm", lm, *cache)
    assert list(map(least_trusted, run.records)) == ["kitchen.", "enemy."]
    assert run.records[1]["words"][3]["confidence"] > 0.5
