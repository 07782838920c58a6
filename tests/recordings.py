"""16 kHz samples saved as each kind of recording that people have."""

import av
import numpy as np
import soxr

# Container, codec and rate. SPHERE is written by hand, since FFmpeg only reads it.
KINDS = {
    "8-bit wav": ("wav", "pcm_u8", 16000),
    "32-bit wav": ("wav", "pcm_s32le", 96000),
    "64-bit float wav": ("wav", "pcm_f64le", 32000),
    "µ-law wav": ("wav", "pcm_mulaw", 8000),
    "A-law wav": ("wav", "pcm_alaw", 8000),
    "aiff": ("aiff", "pcm_s16be", 44100),
    "flac": ("flac", "flac", 22050),
    "mp3": ("mp3", "libmp3lame", 44100),
    "ogg": ("ogg", "vorbis", 44100),
    "m4a": ("ipod", "aac", 44100),
    "webm": ("webm", "libopus", 48000),
    "mp4 video": ("mp4", "aac", 48000),
    "mkv video": ("matroska", "flac", 48000),
    "sphere": (None, "<i2", 16000),
    "big-endian sphere": (None, ">i2", 8000),
}


def write_recording(path, kind, speech, delay=0):
    """A video's sound starts `delay` seconds after its picture."""
    container, codec, rate = KINDS[kind]
    samples = soxr.resample(speech, 16000, rate)
    if container is None:
        return _write_sphere(path, (samples * 32767).astype(codec), rate)
    # FFmpeg's own Vorbis encoder is experimental, and takes only stereo.
    layout, options = ("stereo", {"strict": "-2"}) if codec == "vorbis" else ("mono", {})
    frame = av.AudioFrame.from_ndarray(np.tile(samples, (1 + (layout == "stereo"), 1)), "fltp", layout)
    frame.sample_rate, frame.pts = rate, delay * rate
    with av.open(path, "w", format=container) as file:
        picture = file.add_stream("mpeg4", rate=5, width=32, height=32) if "video" in kind else None
        sound = file.add_stream(codec, rate=rate, layout=layout, options=options)
        if picture:
            frames = [av.VideoFrame(32, 32, "yuv420p") for _ in range(10)]
            file.mux([packet for one in (*frames, None) for packet in picture.encode(one)])
        file.mux([*sound.encode(frame), *sound.encode(None)])
    return path


def film(path, *tracks):
    """Each track is its channels, its tags and its flags."""
    with av.open(path, "w", format="matroska") as file:
        layouts = [{1: "mono", 6: "5.1"}[len(channels)] for channels, _, _ in tracks]
        streams = [file.add_stream("flac", rate=16000, layout=layout) for layout in layouts]
        for stream, (_, tags, flags) in zip(streams, tracks, strict=True):
            stream.metadata.update(tags)
            stream.disposition = flags
        for stream, layout, (channels, _, _) in zip(streams, layouts, tracks, strict=True):
            frame = av.AudioFrame.from_ndarray(np.stack(channels), "fltp", layout)
            frame.sample_rate, frame.pts = 16000, 0
            file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def _write_sphere(path, samples, rate):
    order = "10" if samples.dtype.byteorder == ">" else "01"
    header = (
        f"NIST_1A\n   1024\nchannel_count -i 1\nsample_rate -i {rate}\nsample_count -i {len(samples)}\n"
        f"sample_n_bytes -i 2\nsample_byte_format -s2 {order}\nsample_coding -s3 pcm\nend_head\n"
    )
    path.write_bytes(header.encode().ljust(1024) + samples.tobytes())
    return path
