"""DATA/rough: LibriSpeech's clips and their crowd transcripts, in five simulated conditions."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from misheard.audio.conditions import in_a_room, over_a_line
from misheard.audio.distort import noisy, some_noise, some_stretch
from misheard.errors import InputError
from misheard.records import Floats

from .choice import SPLITS, drawn, listed, rng_for
from .corpora import Corpora, Corpus
from .crowd_texts import CrowdTexts
from .librispeech import LibriSpeech
from .output import Clip, SetFolder
from .reading import samples_of

MUSIC = Corpus("librosa's music", "audio/Kevin_MacLeod_-_Vibe_Ace.ogg")
PIECES = (
    "Kevin_MacLeod_-_Vibe_Ace.ogg",
    "Kevin_MacLeod_-_P_I_Tchaikovsky_Dance_of_the_Sugar_Plum_Fairy.ogg",
    "Hungarian_Dance_number_5_-_Allegro_in_F_sharp_minor_(string_orchestra).ogg",
)
CONDITIONS = ("music", "babble", "room", "phone", "crosstalk")
# How far each lies below the speech, as measured on the dev clips behind the published figures.
DECIBELS = {"music": (0, 5), "babble": (5, 10), "crosstalk": (6, 12)}
_VOICES = {"babble": 6, "crosstalk": 1}


def build(corpora: Corpora, folder: SetFolder) -> None:
    speech, typed = LibriSpeech(corpora, "test-clean"), CrowdTexts(corpora, "test-clean", folder)
    music = [samples_of(corpora.find(MUSIC) / "audio" / piece) for piece in PIECES]
    for split in SPLITS if typed else ():
        names = listed("rough", split)
        conditions = {
            name: CONDITIONS[at % len(CONDITIONS)] for at, name in enumerate(drawn(names, len(names)))
        }
        rows = folder.clips(split, names, partial(_clip, speech, conditions, music))
        folder.manifest(f"{split}.crowd", typed.labelled(rows))


def _clip(speech: LibriSpeech, conditions: dict[str, str], music: Sequence[Floats], name: str) -> Clip:
    (samples, fields), condition, rng = speech.clip(name), conditions[name], rng_for(name)
    if condition == "room":
        samples = in_a_room(samples, rng, direct=rng.uniform(-12, -4))
        samples = noisy(samples, some_noise(len(samples), (), rng), rng.uniform(15, 25))
    elif condition == "phone":
        samples = over_a_line(samples, rng)
    else:
        sounds = (
            [music[rng.integers(len(music))]]
            if condition == "music"
            else _other_voices(speech, list(conditions), name, _VOICES[condition], rng)
        )
        background = sum(some_stretch(sound, len(samples), rng) / (sound.std() + 1e-6) for sound in sounds)
        samples = noisy(samples, background, rng.uniform(*DECIBELS[condition]))
    return samples, fields | {"condition": condition}


def _other_voices(
    speech: LibriSpeech, names: list[str], own: str, count: int, rng: np.random.Generator
) -> list[Floats]:
    """From the same split, so that dev and test still share no speaker."""
    voices = []
    for name in rng.permutation([name for name in names if name.split("-")[0] != own.split("-")[0]]):
        with suppress(InputError):  # it is reported in its own turn
            voices.append(speech.clip(name)[0])
        if len(voices) == count:
            break
    if not voices:
        raise InputError(f"{own}: there is no other speaker to mix it with")
    return voices
