import numpy as np
import pytest
from synthetic import SPEECH, STORY, silence, spoken, write_manifest, write_wav

import misheard
from misheard.evaluation.labels import plain_words
from misheard.tasks.transcribe.disputes import Dispute, settled


def test_speech_gets_its_words_and_other_sounds_get_none(cli, tmp_path):
    time = np.arange(48000) / 16000
    tune = sum(
        np.sin(2 * np.pi * 220 * partial * 2 ** (np.floor(time * 3) % 5 / 6) * time) / partial
        for partial in (1, 2, 3)
    )
    sounds = {"silence": silence(3), "hiss": np.random.default_rng(0).normal(0, 0.1, 48000), "tune": tune / 4}
    paths = [
        SPEECH / "cost.opus",
        *(write_wav(tmp_path / f"{name}.wav", sound) for name, sound in sounds.items()),
    ]
    run = cli(
        "transcribe",
        write_manifest(tmp_path / "all.jsonl", [{"audio_filepath": p} for p in paths]),
        "--max-error",
        0.02,
    )
    speech, *others = run.records
    assert run.code == 0 and plain_words(speech["text"]) == (
        "it",
        "cost",
        "twenty",
        "five",
        "dollars",
        "today",
    )
    assert all(word["confidence"] > 0.5 and word["start"] < word["end"] for word in speech["words"])
    assert [word for record in others for word in record["words"] if word["confidence"] > 0.5] == []
    assert "at most 2% of accepted words are wrong" in run.err and "left to review" in run.err


def test_long_audio_gives_each_word_once_at_its_true_time():
    model, story = misheard.Model(quality="fast"), spoken("story")
    once = misheard.transcribe(story, sample_rate=16000, model=model).words
    result = misheard.transcribe(np.tile(story, 7), sample_rate=16000, model=model)
    pairs = zip(plain_words(result.text), plain_words(STORY) * 7, strict=True)
    assert sum(heard != said for heard, said in pairs) <= 2
    expected = [word.start + turn * len(story) / 16000 for turn in range(7) for word in once]
    assert [word.start for word in result.words] == pytest.approx(expected, abs=0.07)


def test_the_hybrid_decoder_says_only_its_models_words_and_doubts_the_wrong_one(model, tmp_path):
    words = ["please", "do", "not", "go", "into", "the", "pardon"]
    unigrams = "".join(f"-1.0 {word}\n" for word in ["<s>", "</s>", *words])
    (tmp_path / "small.arpa").write_text(
        f"\\data\\\nngram 1={len(words) + 2}\n\n\\1-grams:\n{unigrams}\n\\end\\\n"
    )
    result = misheard.transcribe(
        SPEECH / "go.opus", model=model, decoder="hybrid", lm=tmp_path / "small.arpa"
    )
    assert result.text.split() == words
    assert [(word.word, word.heard) for word in result.words if word.confidence < 0.5] == [
        ("pardon", "garden")
    ]


def test_another_whisper_proposes_while_the_default_judges():
    model = misheard.Model("openai/whisper-tiny", quality="fast")
    result = misheard.transcribe(SPEECH / "story.opus", model=model)
    assert model.networks.second_decoder.encoder.config["d_model"] == 384
    assert plain_words(result.text) == plain_words(STORY) and result.accepted
    with pytest.raises(misheard.UsageError, match="calibrate"):
        model.promise(0.02, task="transcribe")


def test_a_rival_takes_the_case_and_punctuation_of_what_it_replaces():
    lost = [Dispute(0, 2, ("cyril",)), Dispute(3, 3, ("i",)), Dispute(4, 5, ())]
    assert settled(["See", "roll,", "may", "go", "go"], lost) == ["Cyril,", "may", "I", "go"]


def test_a_recognisers_own_confidence_moves_ours_unless_it_is_a_placeholder(model):
    text = "she brought a florbish at the market"

    def second_word(*confidences):
        transcript = misheard.Transcript(text=text, confidences=confidences or None)
        return misheard.verify(SPEECH / "florbish.opus", transcript, model=model).words[1].confidence

    assert second_word(0.9, 0.05, *[0.9] * 5) < second_word(0.9, 0.99, *[0.9] * 5)
    assert second_word(*[1.0] * 7) == second_word()
