"""The speech that the letter head learns from, with each clip's text in plain letters.

Real speech is scarce: a few minutes a language. eSpeak NG adds each language's way of spelling, in random words.
"""

import io
import subprocess
import wave
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pykakasi
import soxr
import wordfreq
from dev_sets import rows, samples_of
from pypinyin import lazy_pinyin

from misheard.audio.conditions import CONDITIONS, Surroundings
from misheard.audio.distort import faster, roughened, some_noise, telephone
from misheard.records import SAMPLE_RATE, Floats
from misheard.text.plain_letters import plain_letters

UNHEARD_LANGUAGES = ("hu", "sl")
"""The head hears none of their real speech, so that the calibrator meets languages that are new to it."""
_ESPEAK = {"en": "en-us", "fr": "fr-fr", "sh": "hr", "fil": None, "ja": None, "zh": None}
_WHISPER_CODES = {"nb": "no", "sh": "hr"}
_VOICES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "klatt4", "Annie")
_SYNTHETIC_CLIPS = 48
_LONGEST = 16  # seconds


@dataclass(frozen=True)
class Lesson:
    language: str
    letters: str
    samples: Floats


def is_held_out(row: dict) -> bool:
    """For a row of languages/train: whether it is kept for the calibrator. The languages of dev need none."""
    has_dev_set = row["language"] in "es fr de pt it ru tr id ar ja zh rw".split()  # noqa: SIM905
    by_speaker = zlib.crc32(row["speaker"].encode()) % 6 == 0
    return row["language"] in UNHEARD_LANGUAGES or (by_speaker and not has_dev_set)


def spelled(text: str, language: str) -> str:
    """Words are set apart by `|`."""
    if language == "zh":
        words = lazy_pinyin(text)
    elif language == "ja":
        words = [word["hepburn"] for word in _kakasi().convert(text)]
    else:
        words = text.split()
    return "|".join(filter(None, map(plain_letters, words)))


def lessons(data: Path, share: int, shares: int) -> Iterator[Lesson]:
    """One of `shares` equal parts, so that several processes can encode them."""
    rng = np.random.default_rng(share)
    many = [row for row in rows(data / "languages/train.jsonl") if not is_held_out(row)]
    english = [row | {"language": "en"} for row in rows(data / "train/transcribed.jsonl")[::2]]
    mandarin = [row | {"language": "zh"} for row in rows(data / "mandarin/train.jsonl")]
    noises = [samples_of(row) for row in rows(data / "noise/train.jsonl")]
    voices = [samples_of(row) for row in many[::20]]
    surroundings = Surroundings(lambda: voices[rng.integers(len(voices))], noises, rng)
    clips_of = {language: sum(row["language"] == language for row in many) for language in _languages(many)}
    for row in (many + english + mandarin[::2])[share::shares]:
        if row["duration"] > _LONGEST or any(map(str.isdigit, row["text"])):
            continue
        language, samples = row["language"], samples_of(row)
        kinds = ["clean", "mild", "hard"] + ["mild"] * (clips_of.get(language, 0) <= 30)
        for kind in kinds if row in many else [rng.choice(kinds[:3])]:
            yield Lesson(language, spelled(row["text"], language), altered(samples, kind, surroundings))
    for language in sorted(wordfreq.available_languages()):
        for _ in range(_SYNTHETIC_CLIPS // shares if _ESPEAK.get(language, language) else 0):
            text = _random_words(language, rng)
            samples = altered(_synthesised(text, language, rng), "mild", surroundings)
            yield Lesson(_WHISPER_CODES.get(language, language), spelled(text, language), samples)
    yield from silences(150 // shares, _languages(many), surroundings)


def silences(count: int, languages: list[str], surroundings: Surroundings) -> Iterator[Lesson]:
    """Noises with no speech, and some clips with no sound at all."""
    rng = surroundings.rng
    for _ in range(count):
        noise = some_noise(int(rng.uniform(1, 8) * SAMPLE_RATE), surroundings.noises, rng)
        yield Lesson(rng.choice(languages), "", noise * (rng.random() < 0.85))


def altered(samples: Floats, kind: str, surroundings: Surroundings) -> Floats:
    rng = surroundings.rng
    if kind == "clean":
        return samples
    samples = faster(samples, rng.uniform(0.87, 1.2))
    # A head that never meets a long pause imagines letters in one.
    pauses = (rng.uniform(0, 4, 2) * (rng.random(2) < 0.06) * SAMPLE_RATE).astype(int)
    is_muted = rng.random() < 0.5
    samples = samples if is_muted else np.pad(samples, pauses)
    if kind == "hard":
        samples = surroundings.worsened(samples, rng.choice(CONDITIONS))
    else:
        samples = roughened(samples, surroundings.noises, rng)
        samples = telephone(samples, rng) if rng.random() < 0.2 else samples
    return np.pad(samples, pauses) if is_muted else samples


def _random_words(language: str, rng: np.random.Generator) -> str:
    words, shares = _vocabulary(language)
    return " ".join(words[index] for index in rng.choice(len(words), rng.integers(5, 13), p=shares))


@cache
def _vocabulary(language: str) -> tuple[list[str], np.ndarray]:
    """Rare words are drawn more often than people say them, since they hold most of the spellings."""
    frequencies = wordfreq.get_frequency_dict(language, "small")
    common = wordfreq.top_n_list(language, 20_000, "small")
    is_latin = sum(word.isascii() for word in common[:200]) > 40
    words = [w for w in common if len(plain_letters(w)) > 1 and (is_latin or not w.isascii())]
    words = [word for word in words if not any(letter.isdigit() or letter == "." for letter in word)]
    shares = np.array([frequencies[word] for word in words]) ** 0.7
    return words, shares / shares.sum()


def _synthesised(text: str, language: str, rng: np.random.Generator) -> Floats:
    voice = f"{_ESPEAK.get(language, language)}+{rng.choice(_VOICES)}"
    options = ["-v", voice, "-s", str(rng.integers(135, 195)), "-p", str(rng.integers(25, 70))]
    said = subprocess.run(["espeak-ng", *options, "--stdout", text], capture_output=True, check=True).stdout
    with wave.open(io.BytesIO(said)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), np.int16).astype(np.float32) / 32768
        return np.pad(soxr.resample(samples, file.getframerate(), SAMPLE_RATE), rng.integers(8000, size=2))


def _languages(clips: list[dict]) -> list[str]:
    return sorted({row["language"] for row in clips})


@cache
def _kakasi() -> pykakasi.kakasi:
    return pykakasi.kakasi()
