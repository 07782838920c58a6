"""Which recogniser wrote a JSON file, told by its keys."""

import re
from collections.abc import Callable, Iterable, Iterator

from misheard.errors import InputError
from misheard.formats.syntax.cells import Cell
from misheard.formats.syntax.json_values import Fields, json_cells, json_values, looks_like_json, loose_key
from misheard.formats.transcripts import cloud, whisper
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage

_READERS: dict[str, Callable[[Fields], Iterable[Passage]]] = {
    "whisper": whisper.whisper_passages,
    "whisperx": whisper.whisper_passages,
    "whisper.cpp": whisper.whisper_cpp_passages,
    "transformers": whisper.transformers_passages,
    "vosk": cloud.vosk_passages,
    "aws": cloud.aws_passages,
    "google": cloud.google_passages,
    "azure": cloud.azure_passages,
    "deepgram": cloud.deepgram_passages,
    "assemblyai": cloud.assemblyai_passages,
    "text": lambda document: [Passage(document.text("text", "transcript") or "")],
}

_UNFINISHED = ("failed", "error", "queued", "processing", "in_progress")

_TEXT_KEY = re.compile(
    r"(?:display|punctuated)?(?:text|word)|transcript|content|display|lexical|(?:masked)?itn"
)


def _read(file: TranscriptFile) -> Parsed | None:
    """A file may hold many results in a row, as streams give them."""
    if not looks_like_json(file.text):
        return None
    values = list(json_values(file.text, file.path))
    try:
        documents = [Fields(value) for value in values]
        _refuse_other_files(documents)
        name = next(filter(None, map(_recogniser, documents)), None)
        if name is None and not all("text" in one or "transcript" in one for one in documents):
            raise InputError(
                "is JSON, but not from a recogniser that misheard knows; give its text as SRT, CTM or plain text"
            )
        name = name or "text"
        return name, [passage for document in documents for passage in _READERS[name](document)]
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None


def _refuse_other_files(documents: list[Fields]) -> None:
    if len(documents) > 1 and "audio_filepath" in documents[0]:
        raise InputError("lists several utterances; give it as a corpus, without a recording")
    for document in documents:
        status = (document.label("status") or "").lower()
        if document.get("error", "err_msg") or status in _UNFINISHED:
            raise InputError("holds a failed or unfinished recognition; run the recogniser again")


def _recogniser(document: Fields) -> str | None:
    results = document.get("results")
    if isinstance(results, dict):
        return "deepgram" if "channels" in results else "aws" if "transcripts" in results else None
    if isinstance(results, list) or "results" in _object(document, "response"):
        listed = (document if results is not None else document.child("response")).children("results")
        return "google" if not listed or any("alternatives" in result for result in listed) else None
    if "alternatives" in _object(document, "channel"):
        return "deepgram"
    if isinstance(document.get("transcription"), list):
        return "whisper.cpp"
    if any(
        key in document for key in ("recognized_phrases", "combined_phrases", "recognition_status", "n_best")
    ):
        return "azure"
    if (
        any(key in document for key in ("audio_url", "acoustic_model", "audio_duration"))
        and "words" in document
    ):
        return "assemblyai"
    if isinstance(document.get("result"), list) or "partial" in document or "alternatives" in document:
        return "vosk"
    if "chunks" in document:
        return "transformers"
    if "accepted" in document:  # one of our own results, whose confidences are not a second opinion
        return None
    if "segments" in document or "words" in document or ("start" in document and "text" in document):
        return "whisperx" if whisper.is_whisperx(document) else "whisper"
    return None


def _object(document: Fields, key: str) -> Fields:
    return Fields(value if isinstance(value := document.get(key), dict) else {})


def _cells(raw: str) -> Iterator[Cell]:
    return (cell for cell in json_cells(raw) if cell.layer and _TEXT_KEY.fullmatch(loose_key(cell.layer[0])))


RECOGNISERS = Format(read=_read, cells=_cells, suffixes=(".json",))
