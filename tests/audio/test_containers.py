"""The kinds of recording that test_decode.py leaves out, and the limit on length."""

import tracemalloc
import wave

import av
import numpy as np
import pytest
import soxr
from recordings import KINDS, write_recording
from synthetic import SPEECH as SPOKEN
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


LONG = np.concatenate([silence(3), spoken("year"), spoken("story")])


def encoded(path, container, codec, muxing=None, encoding=None):
    rate = 16000 if codec == "g722" else 48000
    frame = av.AudioFrame.from_ndarray(soxr.resample(LONG, 16000, rate)[None], "fltp", "mono")
    frame.sample_rate, frame.pts = rate, 0
    with av.open(path, "w", format=container, options=muxing) as file:
        stream = file.add_stream(codec, rate=rate, layout="mono", options=encoding)
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.parametrize(
    "how",
    [
        ("ogg", "libopus"),
        ("ipod", "aac"),
        ("adts", "aac"),
        ("webm", "libopus", {"live": "1"}),
        ("mp3", "libmp3lame", {"write_xing": "0"}, {"flags": "+qscale", "global_quality": "400"}),
    ],
    ids=lambda how: how[0],
)
def test_a_late_part_is_that_part_of_the_whole_and_a_guessed_length_gives_no_warning(tmp_path, how):
    path = encoded(tmp_path / "a", *how)
    whole, part = load_audio(path), load_audio(path, offset=11, duration=2)
    lag, likeness = lag_and_likeness(part[:], whole[11 * 16000 : 13 * 16000])
    assert lag <= 16 and likeness > 0.99 and whole.warnings == part.warnings == []
    with pytest.raises(InputError, match="check offset"):
        load_audio(path, offset=99)


@pytest.mark.parametrize(
    ("container", "codec"),
    [
        ("wav", "adpcm_ms"),
        ("wav", "adpcm_ima_wav"),
        ("wav", "adpcm_yamaha"),
        ("wav", "g722"),
        ("w64", "adpcm_ms"),
        ("aiff", "adpcm_ima_qt"),
        ("matroska", "pcm_s16le"),  # all in one packet
    ],
)
def test_a_part_is_exact_where_the_bit_rate_or_the_packets_times_would_mislead(tmp_path, container, codec):
    path = encoded(tmp_path / "a", container, codec)
    whole, part = load_audio(path), load_audio(path, offset=4.5, duration=2)
    lag, likeness = lag_and_likeness(part[:], whole[72000:104000])
    assert lag == 0 and likeness > 0.9999


@pytest.mark.parametrize("bytes_a_second", [0, 16000, 64000])
def test_a_part_of_a_wav_whose_header_has_the_wrong_bit_rate(tmp_path, bytes_a_second):
    data = write_wav(tmp_path / "a", LONG).read_bytes()
    (tmp_path / "a").write_bytes(data[:28] + bytes_a_second.to_bytes(4, "little") + data[32:])
    part = load_audio(tmp_path / "a", offset=4.5, duration=2)
    np.testing.assert_allclose(part[:], LONG[72000:104000], atol=1e-4)


def test_a_tag_that_is_not_utf_8_is_passed_over(tmp_path):
    data = write_wav(tmp_path / "a", SPEECH).read_bytes()
    tag = b"LIST\x12\0\0\0INFOINAM\6\0\0\0caf\xe9!\0"
    (tmp_path / "a").write_bytes(data[:36] + tag + data[36:])
    assert len(load_audio(tmp_path / "a")) == len(SPEECH)


@pytest.mark.parametrize(("codec", "layout"), [("aac", "7.1"), ("flac", "7.1"), ("ac3", "5.1")])
def test_surround_sound_is_mixed_and_one_channel_can_be_picked(tmp_path, codec, layout):
    channels = np.zeros((av.AudioLayout(layout).nb_channels, 3 * len(SPEECH)), np.float32)
    channels[2] = soxr.resample(SPEECH, 16000, 48000)
    frame = av.AudioFrame.from_ndarray(channels.T.reshape(1, -1), "flt", layout)
    frame.sample_rate, frame.pts = 48000, 0
    with av.open(tmp_path / "a", "w", format="mp4") as file:
        stream = file.add_stream(codec, rate=48000, layout=layout)
        file.mux([*stream.encode(frame), *stream.encode(None)])
    for channel in (None, 3):
        lag, likeness = lag_and_likeness(load_audio(tmp_path / "a", channel=channel)[:], SPEECH)
        assert lag <= 160 and likeness > 0.8


def test_a_part_of_ogg_files_joined_end_to_end(tmp_path):
    (tmp_path / "a").write_bytes(b"".join((SPOKEN / f"{n}.opus").read_bytes() for n in ("year", "story")))
    part = load_audio(tmp_path / "a", offset=len(spoken("year")) / 16000 + 2, duration=1)
    lag, likeness = lag_and_likeness(part[:], spoken("story")[32000:48000])
    assert lag <= 320 and likeness > 0.9


def test_a_part_of_a_video_that_opens_before_its_sound(tmp_path):
    part = load_audio(write_recording(tmp_path / "a", "mkv video", SPEECH, delay=7), offset=3)
    lag, likeness = lag_and_likeness(part[4 * 16000 :], SPEECH)
    assert lag <= 160 and likeness > 0.8


@pytest.mark.parametrize("container", ["ogg", "webm"])
def test_opus_cut_short_gives_a_warning(tmp_path, container):
    path = encoded(tmp_path / "a", container, "libopus")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "shorter" in load_audio(path).warnings[0]


def test_an_m4a_cut_short_says_so(tmp_path):
    path = write_recording(tmp_path / "a", "m4a", SPEECH)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="cut off"):
        load_audio(path)


def test_samples_that_look_like_a_name_do_not_end_a_wav_and_a_real_chunk_does(tmp_path):
    data = write_wav(tmp_path / "a", SPEECH).read_bytes()
    (tmp_path / "a").write_bytes(data[:40] + bytes(4) + b"abcdefgh" + data[52:])
    (tmp_path / "b").write_bytes(data + b"LIST" + (2000).to_bytes(4, "little") + bytes(2000))
    wrong, tagged = load_audio(tmp_path / "a"), load_audio(tmp_path / "b")
    assert len(wrong) == len(tagged) == len(SPEECH) and wrong.warnings and not tagged.warnings


def test_an_hour_is_decoded_in_little_memory_and_ends_on_time(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(b"\x80" * 8000 * 3600)
        file.writeframes((soxr.resample(SPEECH, 16000, 8000) * 120 + 128).astype(np.uint8).tobytes())
    tracemalloc.start()
    recording = load_audio(tmp_path / "a.wav")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    lag, likeness = lag_and_likeness(recording[16000 * 3600 :], SPEECH)
    assert lag == 0 and likeness > 0.8 and peak < 60e6


@pytest.mark.parametrize(
    ("place", "bytes_there", "message"),
    [
        (20, b"\xee\xee", "codec is unknown"),
        (34, b"\x40\0", "codec is unknown"),
        (24, b"\2\0", "rate of 2 Hz"),
    ],
)
def test_a_header_that_cannot_be_used_is_named(tmp_path, place, bytes_there, message):
    data = write_wav(tmp_path / "a", SPEECH).read_bytes()
    (tmp_path / "a").write_bytes(data[:place] + bytes_there + data[place + 2 :])
    with pytest.raises(InputError, match=message):
        load_audio(tmp_path / "a")
