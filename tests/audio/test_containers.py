"""The kinds of recording that test_decode.py leaves out, and the limit on length."""

import av
import numpy as np
import pytest
import soxr
from recordings import KINDS, write_recording
from synthetic import silence, spoken, write_wav

from misheard import InputError, limits
from misheard.audio.decode import load_audio

SPEECH = np.concatenate([silence(0.3), spoken("go")])


def lag_and_likeness(found, expected):
    size = 1 << 17
    match = np.fft.irfft(np.fft.rfft(found, size) * np.fft.rfft(expected, size).conj())
    lag = int(match.argmax())
    return min(lag, size - lag), match[lag] / np.linalg.norm(found) / np.linalg.norm(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_decodes_with_true_times(tmp_path, kind):
    path = write_recording(tmp_path / "clip.dat", kind, SPEECH)
    whole, part = load_audio(path), load_audio(path, offset=1.25, duration=0.75)
    assert not whole.warnings
    for found, expected in ((whole[:], SPEECH), (part[:], SPEECH[20000:32000])):
        lag, likeness = lag_and_likeness(found, expected)
        assert lag <= 160 and likeness > 0.8


def test_sound_that_starts_after_its_picture_keeps_the_videos_clock(tmp_path):
    late = load_audio(write_recording(tmp_path / "a", "mkv video", SPEECH, delay=7))
    lag, likeness = lag_and_likeness(late[7 * 16000 :], SPEECH)
    assert lag <= 160 and likeness > 0.8


def test_a_video_without_sound_says_so(tmp_path):
    with av.open(tmp_path / "a.mp4", "w") as file:
        stream = file.add_stream("mpeg4", rate=5, width=32, height=32)
        file.mux([*stream.encode(av.VideoFrame(32, 32, "yuv420p")), *stream.encode(None)])
    with pytest.raises(InputError, match="no audio track"):
        load_audio(tmp_path / "a.mp4")


def test_audio_past_the_limit_is_refused_but_a_part_of_it_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_AUDIO_HOURS", 1 / 3600)
    path = write_wav(tmp_path / "a.wav", soxr.resample(SPEECH, 16000, 8000), 8000)
    for audio in (path, SPEECH):
        with pytest.raises(InputError, match=r"limit of .* hours"):
            load_audio(audio, sample_rate=16000)
    assert len(load_audio(path, offset=1.5, duration=0.5)) == 8000
