"""Clients' files. Their names go into messages, and never into a path."""

import io
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from fastapi import UploadFile

from misheard.audio.tracks import WantedLanguage
from misheard.errors import InputError
from misheard.formats.grammars.read import read_grammar
from misheard.formats.transcripts.read import read_transcript
from misheard.grammar.expand import expand
from misheard.grammar.tree import Rules, Say
from misheard.records import Seconds, Transcript
from misheard.serve.bounds import (
    MOST_GRAMMAR_BYTES,
    MOST_GRAMMAR_WORDS,
    MOST_TEXT_CHARACTERS,
    MOST_TEXTS,
    Refusal,
    too_long,
)
from misheard.tasks.audio_input import AudioInput

_LONGEST_NAME = 200


@dataclass(frozen=True)
class Upload:
    """`track` is the sound track that the client asked for."""

    name: str
    file: IO[bytes]
    track: int | None = None

    @classmethod
    def of(cls, given: UploadFile | str, field: str) -> "Upload":
        """A form's file, or a text in its place. Some clients send a whole path as the name."""
        if isinstance(given, str):
            return cls(field, io.BytesIO(given.encode(errors="replace")))
        return cls(re.split(r"[/\\]", given.filename or "")[-1][-_LONGEST_NAME:] or field, given.file)

    @contextmanager
    def saved(self, keep_suffix: bool) -> Iterator[Path]:
        """A copy, alone in a private folder. Errors inside the block call it by the client's name."""
        suffix = re.search(r"\.[A-Za-z0-9]{1,10}\Z", self.name) if keep_suffix else None
        with TemporaryDirectory(prefix="misheard-") as folder:
            path = Path(folder).resolve() / f"upload{suffix[0] if suffix else ''}"
            self.file.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(self.file, copy)
            try:
                yield path
            except InputError as error:
                raise InputError(self.in_message(str(error), path)) from None

    def in_message(self, message: str, path: Path) -> str:
        return message.replace(str(path), self.name)


@contextmanager
def saved_audio(upload: Upload, most: Seconds, language: WantedLanguage) -> Iterator[Path]:
    """With no suffix, so that only its content says what it is."""
    with upload.saved(keep_suffix=False) as path:
        # A small file can hold days of silence, and its header may lie, so it is decoded as far as the limit.
        if AudioInput(path, duration=most + 1).on_track(upload.track, language).load().duration > most:
            raise too_long(upload.name, most)
        yield path


def checked_text(text: str | Upload) -> Transcript:
    if isinstance(text, str):
        transcript = Transcript(text=text)
    else:
        with text.saved(keep_suffix=True) as path:
            transcript = read_transcript(path)
    _check_length(len(transcript.text), "the text is")
    return transcript


def checked_texts(texts: Sequence[str | Upload]) -> list[Transcript]:
    """Together they have the limit of one."""
    if len(texts) > MOST_TEXTS:
        raise Refusal(413, f"there are over {MOST_TEXTS} texts; send fewer")
    transcripts = list(map(checked_text, texts))
    _check_length(sum(len(one.text) for one in transcripts), "the texts together are")
    return transcripts


def _check_length(characters: int, subject: str) -> None:
    if characters > MOST_TEXT_CHARACTERS:
        raise Refusal(
            413, f"{subject} over the limit of {MOST_TEXT_CHARACTERS:,} characters; send it in parts"
        )


@contextmanager
def saved_grammar(upload: Upload) -> Iterator[tuple[Rules, Path]]:
    if upload.file.seek(0, io.SEEK_END) > MOST_GRAMMAR_BYTES:
        raise Refusal(413, f"{upload.name}: is over the limit of {MOST_GRAMMAR_BYTES >> 20} MB; shorten it")
    with upload.saved(keep_suffix=True) as path:
        rules = read_grammar(path, alone=True)
        check_grammar_size(rules, upload.name)
        yield rules, path


def check_grammar_size(rules: Rules, name: str) -> None:
    words = sum(len(arc.said.text.split()) if isinstance(arc.said, Say) else 1 for arc in expand(rules).arcs)
    if words > MOST_GRAMMAR_WORDS:
        raise Refusal(
            413,
            f"{name}: has over {MOST_GRAMMAR_WORDS:,} words once its rules are written out; "
            "shorten it, or give it to the server with --grammar",
        )
