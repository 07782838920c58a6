"""The recordings and labelled texts that the calibrator across languages is fitted on. The head has heard none."""

import unicodedata
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import wordfreq
from dev_sets import Text, gross_text, rows, samples_of
from letter_speech import is_held_out

from misheard.audio.conditions import CONDITIONS, Surroundings
from misheard.calibration.misspelling import SpellingPlanter, words_by_frequency
from misheard.calibration.planting import WordPlanter
from misheard.evaluation.labels import label_words
from misheard.records import SAMPLE_RATE, Floats
from misheard.text.lexicon import Lexicon

_MOST_CLIPS = 50  # of one language in train
_LONGEST = 12  # seconds; a longer clip would be cut into pieces


@cache
def recordings(data: Path) -> list[dict]:
    """Each has a `set`, a `language`, its right `text`, and any labelled texts that come with it in `given`."""
    dev = _with_given(rows(data / "languages/dev.planted.jsonl"), "planted")
    by_language = defaultdict(list)
    for row in filter(is_held_out, rows(data / "languages/train.jsonl")):
        by_language[row["language"]].append(row)
    clean = [row | {"set": "dev"} for row in dev]
    clean += [row | {"set": "more"} for own in by_language.values() for row in own[:_MOST_CLIPS]]
    pairs = zip(clean[::14], clean[1::14], strict=False)
    joined = [
        one | {"set": "joined", "then": other, "text": f"{one['text']} {other['text']}", "given": []}
        for one, other in pairs
        if one["language"] == other["language"] and one["duration"] + other["duration"] < _LONGEST - 2
    ]
    crowd = _with_given(rows(data / "librispeech/dev.crowd.jsonl"), "crowd")
    english = [row for row in crowd if row["duration"] < 8][::6] + rows(
        data / "commonvoice/dev.reference.jsonl"
    )[::2]
    short = [row | {"language": "zh"} for row in rows(data / "mandarin/dev.jsonl")[::5]]
    short += [row for row in rows(data / "commands/dev.jsonl")[::14] if row.get("text")]
    noise = [
        row | {"text": "", "language": clean[number * 29 % len(clean)]["language"]}
        for number, row in enumerate(rows(data / "noise/train.jsonl")[::2])
    ]
    others = {"rough": clean[2::5], "english": english, "short": short, "noise": noise}
    found = (
        clean + joined + [{"language": "en"} | row | {"set": name} for name in others for row in others[name]]
    )
    return [row for row in found if row["duration"] <= _LONGEST]


def _with_given(texts: list[dict], kind: str) -> list[dict]:
    clips: dict[Path, dict] = {}
    for row in texts:
        clip = clips.setdefault(row["path"], row | {"text": row["reference"], "given": []})
        clip["given"].append(Text(kind, row["text"], set(row["wrong"]), set(row.get("missing", ()))))
    return list(clips.values())


def generator(row: dict) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(f"{row['set']} {row['audio_filepath']}".encode()))


def audio_of(row: dict, data: Path) -> Floats:
    samples, rng = samples_of(row), generator(row)
    if row["set"] == "joined":
        pause = np.zeros(int(rng.uniform(0, 2) * SAMPLE_RATE), np.float32)
        return np.concatenate([samples, pause, samples_of(row["then"])])
    if row["set"] == "noise":
        return samples * (rng.random() < 0.85)
    if row["set"] == "rough":
        voices = recordings(data)[:300]
        surroundings = Surroundings(lambda: samples_of(voices[rng.integers(len(voices))]), (), rng)
        return surroundings.worsened(samples, rng.choice(CONDITIONS))
    return samples


def texts_of(row: dict, data: Path) -> Iterator[Text]:
    rng, language, lexicon = generator(row), row["language"], _lexicon(row["language"])
    tokens = lexicon.tokens(row["text"])
    planter = _planter(language, data, rng)
    yield Text("reference", row["text"])
    yield from row.get("given", ())
    for rate, omissions in ((0.12, 0), (0.12, 0), (0.2, 0.02), (0.02, 0.1))[len(row.get("given", ())) // 2 :]:
        planted = planter.plant(tokens, 0.4 if row["set"] == "short" else rate, omissions)
        text = " ".join(planted.items)
        text = _carelessly(text) if rng.random() < 0.25 else text
        if tokens and len(lexicon.tokens(text)) == len(planted.items):
            yield Text("dropped" if omissions > 0.05 else "own", text, planted.wrong, planted.missing)
    if row["set"] in ("noise", "short") or rng.random() < 0.12:
        others = [
            one["text"]
            for one in recordings(data)
            if one["language"] == language and one["text"] != row["text"]
        ]
        spaced = [" ".join(token.text for token in lexicon.tokens(text)) for text in others if text]
        yield gross_text([token.text for token in tokens], spaced, rng)


def recognised(kind: str, text: str, row: dict) -> Text:
    wrong, missing = label_words(text, row["text"], row["language"])
    return Text(kind, text, set(wrong), set(missing))


def _carelessly(text: str) -> str:
    """In lower case, and without punctuation or the accents of Latin letters."""
    letters = (unicodedata.normalize("NFD", letter) for letter in text.lower())
    plain = (one[0] if one[0].isascii() else unicodedata.normalize("NFC", one) for one in letters)
    return "".join(letter for letter in plain if letter not in '.,;:!?"«»“”。、，')


_lexicon = cache(Lexicon)


def _planter(language: str, data: Path, rng: np.random.Generator) -> WordPlanter:
    if language == "en":
        return WordPlanter(_lexicon("en"), rng)
    return SpellingPlanter(_lexicon(language), rng, _vocabulary(language, data))


@cache
def _vocabulary(language: str, data: Path) -> list[str]:
    texts = [
        row["text"]
        for row in [*rows(data / "languages/train.jsonl"), *recordings(data)]
        if row["language"] == language
    ]
    if language not in wordfreq.available_languages():
        return words_by_frequency(texts, _lexicon(language))
    common = [
        word for word in wordfreq.top_n_list(language, 20_000, "small") if not any(map(str.isdigit, word))
    ]
    if _lexicon(language).rules.separator:
        return [
            word
            for word in common
            if word[0].isalpha() and word.isascii() <= any(map(str.isascii, common[:9]))
        ]
    return [
        word
        for word in words_by_frequency([*texts, *common[:3000]], _lexicon(language))
        if not word.isascii()
    ]
