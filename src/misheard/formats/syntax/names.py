"""What people call their recordings, and the columns of their lists."""

import re

_SOUND = "wav flac mp3 ogg opus m4a sph aac aif aifc aiff amr ape au caf m4b mka oga w64 wma wv"
_VIDEO = "3gp avi flv m4v mkv mov mp4 mpeg mpg mxf webm wmv"
AUDIO_SUFFIXES = tuple(f".{name}" for name in f"{_SOUND} {_VIDEO}".split())
AUDIO_SUFFIX_PATTERN = "|".join(map(re.escape, AUDIO_SUFFIXES))

# In order of preference. No name of a label is here: scoring must not read `reference`.
AUDIO_NAMES = (
    *("audio_filepath", "file_name", "audio_path", "audio_file", "audio_filename", "wav_filename"),
    *("wav_path", "wav_file", "file_path", "path", "audio", "wav", "file", "clip"),
)
TEXT_NAMES = ("text", "sentence", "transcript", "transcription", "normalized_text", "raw_text", "wrd", "txt")
TEXTS_NAMES = ("texts",)
AUTHOR_NAMES = (
    "author",
    "author_id",
    "worker",
    "worker_id",
    "annotator",
    "annotator_id",
    "transcriber",
    "typist",
)
AUTHORS_NAMES = tuple(f"{name}s" for name in AUTHOR_NAMES)
SPEAKER_NAMES = ("speaker", "speaker_id", "speaker_name", "client_id", "spk_id", "spk")
LANGUAGE_NAMES = ("language", "lang", "locale", "language_code")
ID_NAMES = ("id", "utterance_id", "utt_id")


def is_audio_name(name: str) -> bool:
    return name.lower().endswith(AUDIO_SUFFIXES)
