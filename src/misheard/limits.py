"""The stated limits on audio, text and files. Each is far above real use; past one, a refusal names it."""

from misheard.errors import InputError

MOST_AUDIO_HOURS = 48
MOST_TEXT_CHARACTERS = 5_000_000
MOST_TRANSCRIPT_BYTES = 256 << 20
MOST_FILE_BYTES = 2 << 30
MOST_COLUMNS = 16_384  # a spreadsheet's own
MOST_XML_NESTING = 200
MOST_EXPANSION = 200
FREELY_UNPACKED_BYTES = 16 << 20


def check_audio_length(seconds: float, name: object) -> None:
    if seconds > MOST_AUDIO_HOURS * 3600:
        raise InputError(
            f"{name}: is over the limit of {MOST_AUDIO_HOURS} hours of audio; "
            "split it, or list parts of it in a manifest"
        )


def check_text_length(text: str, name: object) -> None:
    if len(text) > MOST_TEXT_CHARACTERS:
        raise InputError(
            f"{name}: the text is over the limit of {MOST_TEXT_CHARACTERS:,} characters; split it and its audio"
        )


def check_size(size: int, most: int, name: object) -> None:
    if size > most:
        raise InputError(f"{name}: is over the limit of {most >> 20:,} MB; split it")


def check_expansion(unpacked: int, packed: int, name: object) -> None:
    if unpacked > FREELY_UNPACKED_BYTES + MOST_EXPANSION * packed:
        raise InputError(
            f"{name}: unpacks to over the limit of {MOST_EXPANSION} times its size; "
            "if that is right, save it as plain text"
        )
