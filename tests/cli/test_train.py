import json
from importlib.util import find_spec

import pytest
from synthetic import SPEECH, STORY, write_manifest

import misheard
from misheard.formats.lexicon import write_lexicon
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import tokenize

needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="training needs the `train` extra (PyTorch)")
TEXTS = {
    "story": STORY,
    "go": "please do not go into the garden",
    "hello": "hello again my old friend",
    "no": "no no no thanks",
    "cost": "it cost twenty five dollars today",
    "cafe": "it's well known a cafe yes",
    "yes": "yes",
    "please": "please",
}


@pytest.fixture
def corpus(tmp_path):
    return write_manifest(
        tmp_path / "corpus.jsonl",
        [{"audio_filepath": SPEECH / f"{n}.opus", "text": t} for n, t in TEXTS.items()],
    )


@needs_torch
def test_a_new_language_from_audio_text_and_a_lexicon(cli, corpus, tmp_path):
    words = {word for token in tokenize(" ".join(TEXTS.values()), "xx") for word in token.readings[0]}
    english = Lexicon()
    write_lexicon(
        tmp_path / "xx.txt", {w: [tuple(f"{p.lower()}ʼ" for p in english.pronounce(w)[0])] for w in words}
    )
    folder = tmp_path / "model"
    run = cli(
        "train", corpus, "--lexicon", tmp_path / "xx.txt", "--language", "xx", "--epochs", 15, "-o", folder
    )
    assert run.code == 0 and "Epoch 15 of 15" in run.err and "held out" in run.err
    assert sorted(path.name for path in folder.iterdir()) == [
        "lexicon.txt",
        "model.json",
        "phones.safetensors",
    ]
    result = misheard.verify(
        SPEECH / "story.opus", STORY.replace("river", "garden"), model=misheard.Model(folder), level="phone"
    )
    assert min(result.words, key=lambda word: word.confidence).word == "garden,"
    assert result.words[0].phones[0].phone == "dhʼ"
    assert cli("train", corpus, "-o", folder).code == 2


@needs_torch
def test_adapting_survives_a_wrong_word_and_goes_on_after_an_interrupt(corpus, tmp_path):
    from misheard.formats.hints import NO_HINTS
    from misheard.training.options import TrainOptions
    from misheard.workflows.train import train_on_corpus

    corpus.write_text(corpus.read_text().replace("river", "mountain"))
    lines = []

    def train(report):
        options = TrainOptions(base="en", epochs=4, threads=1)
        train_on_corpus(corpus, NO_HINTS, tmp_path / "own", options, report, pytest.fail)

    def interrupt(line):
        if line.startswith("Epoch 2"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(interrupt)
    train(lines.append)
    assert [line[:7] for line in lines if line.startswith("Epoch")] == ["Epoch 3", "Epoch 4"]
    assert json.loads((tmp_path / "own/model.json").read_text())["held_out"]["frame_accuracy"] > 0.8
    own = misheard.Model(tmp_path / "own", quality="fast")
    result = misheard.verify(
        SPEECH / "story.opus", STORY.replace("river", "mountain"), model=own, measure="npcm"
    )
    assert [word.word for word in result.words if word.confidence < 0.4] == ["mountain,"]


@pytest.mark.skipif(bool(find_spec("torch")), reason="PyTorch is installed")
def test_without_pytorch_the_message_names_the_extra(cli, corpus, tmp_path):
    run = cli("train", corpus, "-o", tmp_path / "model")
    assert run.code == 2 and "`train` extra" in run.err
