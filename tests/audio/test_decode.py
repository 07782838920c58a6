import struct

import av
import numpy as np
import pytest
import soxr
from synthetic import silence, spoken, write_wav

from misheard import InputError, UsageError
from misheard.audio.decode import load_audio

SPEECH = np.concatenate([silence(0.3), spoken("story")])


def encode(path, container, codec, rate):
    samples = soxr.resample(SPEECH, 16000, rate)
    frame = av.AudioFrame.from_ndarray(samples[None], format="flt", layout="mono")
    frame.sample_rate, frame.pts = rate, 0
    with av.open(path, "w", format=container) as file:
        stream = file.add_stream(codec, rate=rate, layout="mono")
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def assert_same_speech(found, expected):
    """The same sound, at most 10 ms out of place."""
    size = 1 << 18
    match = np.fft.irfft(np.fft.rfft(found, size) * np.fft.rfft(expected, size).conj())
    lag = int(np.abs(match).argmax())
    assert min(lag, size - lag) <= 160
    assert abs(match[lag]) > 0.8 * np.linalg.norm(found) * np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("container", "codec", "rate"),
    [
        ("wav", "pcm_u8", 16000),
        ("wav", "pcm_s24le", 96000),
        ("wav", "pcm_f32le", 44100),
        ("wav", "pcm_mulaw", 8000),
        ("flac", "flac", 22050),
        ("mp3", "libmp3lame", 44100),
        ("ogg", "libopus", 48000),
        ("mp4", "aac", 44100),
        ("webm", "libopus", 48000),
    ],
)
def test_formats_decode_with_true_times_whatever_their_suffix(tmp_path, container, codec, rate):
    path = encode(tmp_path / "clip.dat", container, codec, rate)
    whole = load_audio(path)
    assert not whole.warnings
    assert_same_speech(whole[:], SPEECH)
    part = load_audio(path, offset=2.5, duration=1.5)
    assert (part.start, len(part)) == (2.5, 24000)
    assert_same_speech(part[:], SPEECH[40000:64000])


def test_channels_that_would_cancel_are_heard_and_one_can_be_picked(tmp_path):
    assert_same_speech(
        load_audio(write_wav(tmp_path / "a.wav", np.column_stack([SPEECH, -SPEECH])))[:], SPEECH
    )
    call = write_wav(tmp_path / "call.wav", np.column_stack([SPEECH[::-1], SPEECH]))
    np.testing.assert_allclose(load_audio(call, channel=2)[:], SPEECH, atol=1e-4)
    with pytest.raises(InputError, match="no channel 3"):
        load_audio(call, channel=3)


@pytest.mark.parametrize("claimed", [0, 2000, 10**8])
def test_a_wrong_length_in_the_header_gives_every_sample_and_a_warning(tmp_path, claimed):
    path = write_wav(tmp_path / "a.wav", SPEECH)
    data = path.read_bytes()
    path.write_bytes(data[:40] + struct.pack("<I", claimed) + data[44:])
    recording = load_audio(path)
    assert len(recording) == len(SPEECH) and "header" in recording.warnings[0]


@pytest.mark.parametrize(("container", "codec"), [("flac", "flac"), ("mp3", "libmp3lame")])
def test_a_file_cut_short_gives_what_is_there_and_a_warning(tmp_path, container, codec):
    path = encode(tmp_path / "a", container, codec, 16000)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    recording = load_audio(path)
    assert recording.warnings and len(SPEECH) / 3 < len(recording) < len(SPEECH)


def test_a_playlist_does_not_open_the_files_that_it_names(tmp_path):
    write_wav(tmp_path / "private.wav", SPEECH)
    (tmp_path / "a.wav").write_text("ffconcat version 1.0\nfile private.wav\n")
    with pytest.raises(InputError, match="cannot be decoded"):
        load_audio(tmp_path / "a.wav")


def test_arrays_of_any_layout_and_type():
    stereo = (np.column_stack([SPEECH, SPEECH]) * 32767).astype(np.int16)
    for array in (stereo, stereo.T, SPEECH.tolist()):
        np.testing.assert_allclose(load_audio(array, sample_rate=16000)[:], SPEECH, atol=1e-4)


def test_bad_arrays_are_refused():
    with pytest.raises(UsageError, match="sample rate"):
        load_audio(SPEECH)
    with pytest.raises(InputError, match="NaN"):
        load_audio(np.array([0, np.nan, 0]), sample_rate=16000)
    with pytest.raises(InputError, match="no samples"):
        load_audio(np.empty(0), sample_rate=16000)
    with pytest.raises(InputError, match="offset"):
        load_audio(SPEECH, sample_rate=16000, offset=60)


def test_a_recording_too_long_for_memory_reads_back_the_same():
    samples = np.tile(SPEECH, 70)
    np.testing.assert_array_equal(load_audio(samples, sample_rate=16000)[-50_000:-100], samples[-50_000:-100])
