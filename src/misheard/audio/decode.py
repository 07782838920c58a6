"""Any audio or video file, or an array, to a mono 16 kHz Recording."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import Any

import av
import numpy as np
import soxr
from numpy.typing import ArrayLike

from misheard.audio.headers import SHORTER, read_headers
from misheard.audio.recording import Recording
from misheard.audio.tracks import WantedLanguage, best_track, chosen_stream, dialogue_channel
from misheard.errors import InputError, UsageError
from misheard.io.files import is_file
from misheard.io.parquet import opened_recording, outer_file
from misheard.io.urls import Url, as_path
from misheard.limits import check_audio_length
from misheard.records import SAMPLE_RATE, Floats, Seconds, Utterance

Audio = str | Path | ArrayLike

# Playlists are left out: they name other files and URLs, and a recording must not open those.
_CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,ircam,matroska,mov,mp3,mpeg,mpegts,mxf,"
    "nistsphere,ogg,sox,tta,voc,w64,wav,wv"
)
# After a seek, only these give exact times. The next have them if their packets are counted off, undecoded.
_SOUGHT = ("flac", "ogg", "mov")
_COUNTED = ("mp3", "aac", "matroska")
# These have no index. A seek in them is a sum on the bit rate, which is exact only for plain samples.
_SOUGHT_IF_PCM = ("wav", "w64", "nistsphere", "aiff")
_ONE_TRACK = (".wav", ".flac", ".mp3", ".opus", ".sph")
_WAV_PACKET_BYTES = "65536"  # each packet has a cost in Python, and FFmpeg's are small
# Before PyAV 19, a tag that is not UTF-8 is an error unless this is passed. From 19 on, passing it is one.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
_LEAST_RATE, _MOST_RATE = 1000, 1_000_000
_BLOCK_SECONDS = 5
_SEEK_MARGIN: Seconds = 1.0  # lossy codecs need some audio before their output is right
_LENGTH_TOLERANCE: Seconds = 0.1


def load_audio(
    audio: Audio,
    *,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    track: int | None = None,
    keep_rate: bool = False,
) -> Recording:
    """An array needs `sample_rate`. A file may `keep_rate`. `channel` and `track` count from 1.

    Without them, the channels of the main track are mixed, but surround sound gives its centre.
    """
    if isinstance(audio, str | Path):
        return _load_file(as_path(audio), offset, duration, channel, track, keep_rate)
    if sample_rate is None or not _LEAST_RATE <= sample_rate <= _MOST_RATE:
        raise UsageError(
            "an array of samples needs its sample rate in Hz; pass sample_rate=16000 or the like"
        )
    samples = _channels_first(audio)
    if duration is None:
        check_audio_length(samples.shape[1] / sample_rate - offset, "the array")
    step = _BLOCK_SECONDS * int(sample_rate)
    blocks = (samples[:, at : at + step] for at in range(0, samples.shape[1], step))
    return _convert(Recording("the array", offset), blocks, sample_rate, offset, duration, channel)


def _channels_first(audio: ArrayLike) -> Floats:
    samples = np.asarray(audio)
    if samples.dtype.kind not in "fiu" or samples.ndim not in (1, 2):
        raise UsageError("audio must be a path, or an array of numbers with one or two dimensions")
    samples = _as_float(np.atleast_2d(samples))
    return samples.T if 0 < samples.shape[1] < samples.shape[0] else samples


def _as_float(samples: np.ndarray) -> Floats:
    if samples.dtype.kind == "f":
        with np.errstate(all="ignore"):  # what is not finite is refused later
            return samples.astype(np.float32, copy=False)
    half = 2.0 ** (8 * samples.itemsize - 1)
    return (samples.astype(np.float32) - (half if samples.dtype.kind == "u" else 0)) / np.float32(half)


def utterance_audio(utterance: Utterance, channel: int | None = None) -> Recording:
    """The corpus's own channel outranks `channel`, since its text is for that one."""
    one = located_speech(utterance, utterance.audio, channel, utterance.track)
    return load_audio(
        one.audio, offset=one.offset, duration=one.duration, channel=one.channel, track=one.track
    )


def is_pipe(path: Path) -> bool:
    """Whether it can be read only once. A missing file counts too."""
    return not isinstance(path, Url) and not is_file(outer_file(path))


def located_speech(
    utterance: Utterance, path: Path, channel: int | None, track: int | None, language: WantedLanguage = None
) -> Utterance:
    """With the track and channel to listen to, so that its result can name them.

    `channel` is for an utterance that names none. `path` is where this process finds the audio.
    """
    own = utterance.channel
    seeks_track = track is None and language and path.suffix.lower() not in _ONE_TRACK
    if (seeks_track or (own or 1) > 1) and not is_pipe(path):
        # Whatever is wrong with the file is reported when it is decoded.
        with (
            suppress(InputError, av.FFmpegError, OSError),
            opened_recording(path) as file,
            av.open(file, "r", options={"format_whitelist": _CONTAINERS}, **_ANY_TAGS) as container,
        ):
            streams = container.streams.audio
            if track is None and len(streams) > 1:
                track = best_track(streams, language() if callable(language) else language)
            codec = chosen_stream(streams, track, path).codec_context
            if own and codec and codec.channels == 1:  # the corpus says which side this was cut from
                own = channel = None
    return replace(utterance, channel=own or channel, track=track)


def _load_file(
    path: Path,
    offset: Seconds,
    duration: Seconds | None,
    channel: int | None,
    track: int | None,
    keep_rate: bool,
) -> Recording:
    with opened_recording(path) as file:
        if not file.peek(1):
            raise InputError(f"{path}: is empty; give a file that holds a recording")
        recording = Recording(str(path), offset)
        options = {"format_whitelist": _CONTAINERS, "max_size": _WAV_PACKET_BYTES}
        headers = read_headers(file)
        if headers.fault:
            recording.warn(f"{headers.fault}; using the samples that are there")
            options["ignore_length"] = "1"
        try:
            with av.open(file, "r", options=options, **_ANY_TAGS) as container:
                stream = chosen_stream(container.streams.audio, track, path)
                rate = _sample_rate(stream, path)
                recording.rate = rate if keep_rate else SAMPLE_RATE
                if duration is None and "ignore_length" not in options:
                    check_audio_length((container.duration or 0) / av.time_base - offset, path)
                can_skip = file.seekable() and not headers.chained
                frames = _frames(container, stream, offset - _SEEK_MARGIN if can_skip else 0.0, recording)
                start = next(frames)
                blocks = _blocks(frames, rate)
                layout = [one.name for one in stream.codec_context.layout.channels]
                return _convert(recording, blocks, rate, offset - start, duration, channel, layout)
        except (av.FFmpegError, OSError):
            if headers.is_mp4:
                raise InputError(
                    f"{path}: is an MP4 or M4A file that is damaged or cut off; copy or export it again"
                ) from None
            raise InputError(
                f"{path}: cannot be decoded as audio; give a recording such as WAV, FLAC, MP3 or M4A"
            ) from None


def _sample_rate(stream: Any, path: Path) -> int:
    codec = stream.codec_context
    if codec is None or not codec.rate or (codec.format and codec.format.name.startswith("s64")):
        raise InputError(f"{path}: its audio codec is unknown; convert it to 16-bit WAV or FLAC")
    if not _LEAST_RATE <= codec.rate <= _MOST_RATE:
        raise InputError(
            f"{path}: claims a sample rate of {codec.rate} Hz; export it again, at 8 kHz or more"
        )
    return int(codec.rate)


def _packets(container: Any, stream: Any, first: Seconds) -> tuple[Iterator[Any], bool]:
    """From the time `first` on the container's clock, or earlier; and whether any may have been left out."""
    kind, stamp = container.format.name.partition(",")[0], int(first / stream.time_base)
    is_exact = kind in _SOUGHT or (kind in _SOUGHT_IF_PCM and _is_plain(stream.codec_context))
    if is_exact and stream.duration and stamp < (stream.start_time or 0) + stream.duration:
        container.seek(stamp, stream=stream)
        return container.demux(stream), True
    if kind in _COUNTED:
        return _counted_off(container.demux(stream), stamp), True
    return container.demux(stream), False


def _is_plain(codec: Any) -> bool:
    """Whether it is PCM, with the bit rate that its samples have. Some writers get that wrong."""
    if not codec.name.startswith("pcm_"):
        return False
    bits = int("".join(filter(str.isdigit, codec.name)) or 8)  # A-law and µ-law name no width
    return codec.bit_rate == bits * codec.rate * codec.channels


def _counted_off(packets: Iterator[Any], stamp: int) -> Iterator[Any]:
    """From the last packet that starts before `stamp`, since one packet can hold many seconds."""
    held = []
    for packet in packets:
        if packet.pts is None or packet.pts >= stamp:
            held.append(packet)
            break
        held = [packet]
    yield from held
    yield from packets


def _stated_length(container: Any, stream: Any) -> Seconds:
    """0 where it is only a guess from the bit rate, as for an MP3 without the header that also delays it."""
    kind = container.format.name
    if kind in ("aac", "ac3", "eac3", "amr") or (kind == "mp3" and not stream.start_time):
        return 0.0
    if stream.duration:
        return float(stream.duration * stream.time_base)
    return (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0


def _frames(container: Any, stream: Any, first: Seconds, recording: Recording) -> Iterator[Any]:
    """The time at which decoding starts, which is `first` or earlier or just after, then the frames."""
    origin = (container.start_time or 0) / av.time_base
    packets, skips = (
        _packets(container, stream, origin + first) if first > 0 else (container.demux(stream), False)
    )
    end = None
    try:
        for packet in packets:
            try:
                frames = packet.decode()
            except av.InvalidDataError:
                recording.warn("part of the file is damaged or cut off; using the samples that are there")
                continue
            for frame in frames:
                time = (end or 0.0) if frame.time is None else frame.time - origin
                if end is None:
                    end = 0.0 if not skips else time if time < first + _SEEK_MARGIN / 2 else first
                    yield end
                if time - end > _LENGTH_TOLERANCE:
                    # A late start or a dropout: silence keeps what follows at its true time.
                    check_audio_length(time - end, recording.name)
                    whole, rest = divmod(time - end, _BLOCK_SECONDS)
                    yield from repeat(float(_BLOCK_SECONDS), int(whole))
                    yield rest
                    end = time
                end += frame.samples / frame.sample_rate
                yield frame
    except av.FFmpegError:
        if end is None:
            raise
        recording.warn("part of the file is damaged or cut off; using the samples that are there")
    if end is None:
        yield 0.0
    elif _stated_length(container, stream) > 1.02 * end + _LENGTH_TOLERANCE + origin:
        recording.warn(f"{SHORTER}; using the samples that are there")


def _blocks(frames: Iterable[Any], rate: int) -> Iterator[Floats]:
    """(channels, samples) blocks of a few seconds. A number among `frames` is that many seconds of silence."""
    held: list[Floats] = []
    count = 0
    for frame in frames:
        if isinstance(frame, float):
            samples = np.zeros((len(held[0]) if held else 1, round(frame * rate)), np.float32)
        else:
            samples = _as_float(frame.to_ndarray())
            if not frame.format.is_planar:
                samples = samples.reshape(frame.samples, -1).T
            if frame.sample_rate != rate:
                samples = soxr.resample(np.ascontiguousarray(samples.T), frame.sample_rate, rate).T
        if held and (count >= _BLOCK_SECONDS * rate or len(samples) != len(held[0])):
            yield np.concatenate(held, axis=1)
            held, count = [], 0
        held.append(samples)
        count += samples.shape[1]
    if held:
        yield np.concatenate(held, axis=1)


def _convert(
    recording: Recording,
    blocks: Iterable[Floats],
    rate: int,
    skip: Seconds,
    duration: Seconds | None,
    channel: int | None,
    layout: Sequence[str] = (),
) -> Recording:
    resampler = soxr.ResampleStream(rate, recording.rate, 1) if rate != recording.rate else None
    first = round(skip * rate)
    last = None if duration is None else first + round(duration * rate)
    position, fewest = 0, np.inf
    for block in blocks:
        wanted = block[:, max(first - position, 0) : None if last is None else last - position]
        position += block.shape[1]
        check_audio_length((min(position, last or position) - first) / rate, recording.name)
        if not np.isfinite(wanted).all():
            raise InputError(f"{recording.name}: has NaN or infinite samples; export the audio again")
        if wanted.size:
            picked = channel if channel is not None else dialogue_channel(block, layout, rate)
            if wanted.any():  # a broadcast may change its layout, and then no channel runs all through it
                fewest = min(fewest, len(block) if picked is None else 1)
                recording.channels = int(fewest)
            mono = np.ascontiguousarray(_mono(wanted, picked, recording.name))
            recording.append(resampler.resample_chunk(mono) if resampler else mono)
        if last is not None and position >= last:
            break
    if resampler:
        recording.append(resampler.resample_chunk(np.empty(0, np.float32), last=True))
    if not len(recording):
        if recording.start > 0 or (position and duration is not None):
            raise InputError(
                f"{recording.name}: has no audio in the part asked for; check offset and duration"
            )
        raise InputError(f"{recording.name}: holds no samples; give a recording with sound")
    return recording


def _mono(block: Floats, channel: int | None, name: str) -> Floats:
    if channel is not None and block.any():
        if not 1 <= channel <= len(block):
            raise InputError(f"{name}: has no channel {channel}; pick --channel from 1 to {len(block)}")
        return block[channel - 1]
    if len(block) == 1:
        return block[0]
    # A channel wired the wrong way round would cancel the others, so it is turned over first.
    centred = block - block.mean(axis=1, keepdims=True)
    energy = np.square(centred).sum(axis=1)
    opposed = centred @ centred[energy.argmax()] < -0.5 * np.sqrt(energy * energy.max())
    return np.where(opposed[:, None], -block, block).mean(axis=0)
