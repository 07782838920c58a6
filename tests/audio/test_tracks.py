from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from av.stream import Disposition
from recordings import film
from synthetic import spoken, write_wav

import misheard
from misheard import InputError
from misheard.audio.decode import load_audio, utterance_audio
from misheard.audio.excerpts import Excerpts
from misheard.batch.job import Job
from misheard.batch.model_choice import ModelChoice
from misheard.records import Utterance
from misheard.tasks.audio_input import AudioInput

SPEECH = spoken("go")
NOISE = np.random.default_rng(0).normal(0, 0.1, len(SPEECH)).astype(np.float32)
BASS = 0.2 * np.sin(np.arange(len(SPEECH), dtype=np.float32) * 2 * np.pi * 60 / 16000)
SILENCE = 0 * SPEECH


def is_speech(samples):
    return np.corrcoef(samples[: len(SPEECH)], SPEECH[: len(samples)])[0, 1] > 0.99


def given_to_task(utterance, language="en", **options):
    task = SimpleNamespace(prepare=lambda model, warn: AudioInput.of)
    work = Job(task, ModelChoice(), **options).prepare(SimpleNamespace(language=language), print)
    return work(utterance, utterance.audio)


@pytest.mark.parametrize(
    ("other", "wanted", "language"),
    [
        (({}, 0), ({}, Disposition.default.value), "en"),
        (({"language": "est"}, Disposition.default.value), ({"language": "spa"}, 0), "es"),
        (({"language": "chi"}, Disposition.default.value), ({"language": "eng"}, 0), "en"),
        (({"language": "eng"}, Disposition.comment.value), ({}, 0), "en"),
        (({"language": "eng", "title": "Audio Description"}, 0), ({"language": "eng"}, 0), "en"),
    ],
    ids=["default", "odd code", "language", "commentary", "title"],
)
def test_the_track_goes_by_flags_and_language(tmp_path, other, wanted, language):
    path = film(tmp_path / "a.mkv", ([NOISE], *other), ([SPEECH], *wanted))
    given = given_to_task(Utterance(id="a", audio=path), language)
    assert given.origin["track"] == 2 and is_speech(given.load()[:])


def test_a_track_can_be_picked_and_played_again(tmp_path):
    default = [NOISE], {"language": "eng"}, Disposition.default.value
    path = film(tmp_path / "a.mkv", ([SPEECH], {"language": "fre"}, 0), default)
    assert not is_speech(load_audio(path)[:])
    assert is_speech(given_to_task(Utterance(id="a", audio=path), track=1).load()[:])
    assert is_speech(Excerpts().read(path, 0, 1, track=1))
    with pytest.raises(InputError, match=r"no track 3; give --track one of 1 \('fre'\), 2 \('eng'\)"):
        given_to_task(Utterance(id="a", audio=path), track=3).load()


@pytest.mark.parametrize(
    "channels",
    [
        [NOISE, NOISE, SPEECH, BASS, NOISE, NOISE],
        [NOISE, NOISE, SPEECH, SILENCE, NOISE, NOISE],
        [SPEECH, SPEECH, SILENCE, SILENCE, SILENCE, SILENCE],
        [SPEECH, SILENCE, NOISE / 20, -NOISE / 20, SILENCE, SPEECH],
    ],
    ids=["film", "no bass", "stereo inside", "microphones"],
)
def test_surround_sound_gives_its_dialogue(tmp_path, channels):
    assert is_speech(load_audio(film(tmp_path / "a.mkv", (channels, {}, 0)))[:])


def test_a_corpuss_channel_is_obeyed_unless_the_file_is_mono(tmp_path):
    call = write_wav(tmp_path / "call.wav", np.column_stack([NOISE, SPEECH]))
    mono = write_wav(tmp_path / "mono.wav", SPEECH)
    assert all(is_speech(utterance_audio(Utterance(id="a", audio=one, channel=2))[:]) for one in (call, mono))
    with pytest.raises(InputError, match="no channel 2"):
        given_to_task(Utterance(id="a", audio=mono), channel=2).load()


def test_the_python_functions_take_the_languages_track_or_the_one_asked_for(tmp_path, model):
    french = [SILENCE], {"language": "fre"}, Disposition.default.value
    path = film(tmp_path / "a.mkv", french, ([SPEECH], {"language": "eng"}, 0))
    text = "please do not go into the garden"
    found, picked = (misheard.verify(path, text, model=model, track=track) for track in (None, 1))
    assert (found.track, found.accepted, picked.track, picked.accepted) == (2, True, 1, False)
    for task in (misheard.transcribe, partial(misheard.listen, [text])):
        with pytest.raises(InputError, match="no track 3"):
            task(path, model=model, track=3)
    with pytest.raises(misheard.UsageError, match="only a file has tracks"):
        misheard.verify(SPEECH, text, sample_rate=16000, model=model, track=2)
