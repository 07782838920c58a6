"""Labelled manifests: JSON Lines that say what is true of each utterance."""

import math
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from misheard.errors import InputError
from misheard.evaluation.references import Labelled
from misheard.formats.corpora.manifest_rows import language_of
from misheard.formats.syntax.json_lines import converted_rows, read_rows
from misheard.formats.syntax.json_values import Fields
from misheard.formats.transcripts.nist import nist_lines
from misheard.io.files import read_text
from misheard.records import Failure, Phone, Word


def format_of(path: Path) -> str:
    """Whether a file is "jsonl", "ctm" or "stm". Under another suffix, its first line decides."""
    fields = next(nist_lines(read_text(path)), (0, []))[1]
    if fields and fields[0].startswith(("{", "[")):
        return "jsonl"
    suffix = path.suffix.lower().removeprefix(".")
    if suffix in ("ctm", "stm"):
        return suffix
    timed = [bool(re.fullmatch(r"[\d.,]+|\*", field)) for field in fields[2:5]]
    if len(timed) == 3 and timed[1] and (timed[0] or timed[2]):
        return "stm" if timed[2] else "ctm"
    if fields and suffix not in ("jsonl", "json"):
        raise InputError(f"{path}: is not JSON Lines, STM or CTM; give a file in one of those formats")
    return "jsonl"


def read_labelled(path: Path) -> list[Labelled | Failure]:
    """The utterances in order, with a Failure in place of each bad line.

    A results file is a labelled manifest too: its words are taken as a timed reference.
    """
    return converted_rows(read_rows(path), path, partial(_labelled, folder=path.parent))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300 and not math.isnan(value)


def _is_seconds(value: Any) -> bool:
    return _is_number(value) and value >= 0


def _list_of(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(fits, value))


def _is_timed(item: Any, name: str) -> bool:
    if not (isinstance(item, dict) and isinstance(item.get(name), str) and item.keys() >= {"start", "end"}):
        return False
    start, end = item["start"], item["end"]
    return (start is None and end is None) or (_is_seconds(start) and _is_seconds(end) and start <= end)


def _is_timed_word(item: Any) -> bool:
    return _is_timed(item, "word") and _list_of(lambda part: _is_timed(part, "phone"))(item.get("phones", []))


_Check = tuple[Callable[[Any], bool], str]
_STRING: _Check = (lambda value: isinstance(value, str), "a string in quotes")
_SECONDS: _Check = (_is_seconds, "a number of seconds, 0 or more")
_INDICES: _Check = (_list_of(lambda index: type(index) is int and index >= 0), "a list of indices from 0")
_CHECKS: dict[str, _Check] = {
    "audio_filepath": _STRING,
    "offset": _SECONDS,
    "duration": _SECONDS,
    "text": _STRING,
    "reference": _STRING,
    "wrong": _INDICES,
    "missing": _INDICES,
    "reference_words": (_list_of(_is_timed_word), 'a list of objects with "word", "start" and "end"'),
    "phones": _STRING,
    "reference_phones": _STRING,
    "wrong_phones": _INDICES,
    "phone_scores": (_list_of(_is_number), "a list of numbers"),
    "in_grammar": (lambda value: isinstance(value, bool), "true or false, without quotes"),
    "slots": (lambda value: isinstance(value, dict), "an object with a value for each slot"),
    "intent": _STRING,
}


def _labelled(row: dict[str, Any], name: str, folder: Path) -> Labelled:
    if "format" in row and "error" in row:
        raise InputError(f"this reference failed ({row['error']})")
    if row.keys() >= {"format", "accepted", "words"}:
        kept = ("audio_filepath", "offset", "duration", "speaker", "text")
        row = {key: row.get(key) for key in kept} | {"reference_words": row["words"]}
    for key, (fits, wanted) in _CHECKS.items():
        if row.get(key) is not None and not fits(row[key]):
            raise InputError(f'"{key}" has the wrong form; give {wanted}')

    def optional(key: str, convert: Callable[[Any], Any]) -> Any:
        return None if row.get(key) is None else convert(row[key])

    return Labelled(
        id=name,
        recording=optional("audio_filepath", lambda path: os.path.normpath(folder / path)),
        offset=row.get("offset") or 0.0,
        duration=row.get("duration"),
        speaker=optional("speaker", str),
        text=row.get("text"),
        reference=row.get("reference"),
        wrong=optional("wrong", frozenset),
        missing=optional("missing", frozenset),
        timed=optional("reference_words", lambda words: tuple(map(_word, words))),
        phones=row.get("phones"),
        reference_phones=row.get("reference_phones"),
        wrong_phones=optional("wrong_phones", frozenset),
        phone_scores=optional("phone_scores", tuple),
        in_grammar=row.get("in_grammar"),
        slots=row.get("slots"),
        intent=row.get("intent"),
        language=language_of(Fields(row)),
    )


def _word(item: dict[str, Any]) -> Word:
    phones = tuple(
        Phone(phone=phone["phone"], start=phone["start"], end=phone["end"], confidence=1.0)
        for phone in item.get("phones", ())
    )
    return Word(word=item["word"], start=item["start"], end=item["end"], confidence=1.0, phones=phones)
