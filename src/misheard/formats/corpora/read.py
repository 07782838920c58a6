"""Any corpus as utterances, its layout told by content."""

import codecs
import re
import zlib
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, islice
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.blocks import Blocks
from misheard.formats.corpora.folder import files_in, open_folder, paired
from misheard.formats.corpora.kaldi import KALDI_FILES, open_kaldi
from misheard.formats.corpora.layout import Corpus, Item, ListFile, distinct, is_json
from misheard.formats.corpora.lhotse import lhotse_corpus
from misheard.formats.corpora.manifest import manifest_corpus
from misheard.formats.corpora.parquet import open_parquet
from misheard.formats.corpora.table import open_table, table_corpus
from misheard.formats.hints import NO_HINTS, Hints
from misheard.formats.results.output import is_our_output
from misheard.formats.syntax.names import is_audio_name
from misheard.io.files import DETECT, GZIP_MARK, decode_text, read_unpacked, unreadable, without_wrapping
from misheard.io.parquet import PARQUET_MARK
from misheard.io.urls import Url
from misheard.records import Failure, Utterance

# Each gives None for a file that is not its own. The last takes whatever is left.
_LIST_FORMATS = (lhotse_corpus, manifest_corpus, table_corpus)
_LISTS = (".jsonl", ".json", ".csv", ".tsv", ".jsonl.gz", ".json.gz")
_NOT_LISTS = ("clip_durations.tsv", "dataset_infos.json")  # Common Voice's and Hugging Face's
_SPREADSHEETS = (".xlsx", ".xls", ".ods", ".numbers", ".parquet", ".arrow")


def read_corpus(path: str | Path, hints: Hints = NO_HINTS) -> list[Utterance | Failure]:
    """The utterances in order, with a Failure in place of each that cannot be used."""
    return open_corpus(Path(path), hints).items


def is_corpus(path: Path) -> bool:
    """Whether `path` is a folder or a list, rather than a recording. A pipe is taken for a recording."""
    try:
        if path.is_dir() or path.is_fifo():
            return path.is_dir()
        head = _head(path)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if head.startswith((GZIP_MARK, PARQUET_MARK)) or path.name.lower().endswith(_LISTS + _SPREADSHEETS):
        return True
    if is_audio_name(path.name):
        return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b'{"')
    return head.startswith((b"\xff\xfe", b"\xfe\xff")) or not re.search(rb"^NIST_1A|[\1-\10\16-\31]", head)


def open_corpus(path: Path, hints: Hints = NO_HINTS) -> Corpus:
    try:
        if path.is_dir():
            return _open_folder(path, hints)
        if path.name in KALDI_FILES and path.with_name("wav.scp").exists():
            return open_kaldi(path.parent, hints)
        return _open_list(path, hints)
    except OSError as error:
        raise unreadable(path, error) from None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2048)


def _open_list(path: Path, hints: Hints) -> Corpus:
    if isinstance(path, Url) or path.is_file():  # a pipe can be read only once
        if _head(path).startswith(PARQUET_MARK):
            return open_parquet(path.parent, [path], hints)
        # Whatever is wrong or unusual about a file is left to the reader that sees all of it.
        with suppress(InputError):
            if not hints.encoding and (corpus := _long_table(path, hints)):
                return corpus
    data = read_unpacked(path)
    if data.startswith(PARQUET_MARK):
        raise InputError(f"{path}: is Parquet that is gzipped or piped; give the plain file")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"ARROW1")):
        raise InputError(
            f"{path}: is a spreadsheet, an archive or Arrow; save it as CSV or Parquet, or unpack it"
        )
    text = without_wrapping(decode_text(data, path, hints.encoding or DETECT))
    file = ListFile(path, text, hints, _is_plain_utf8(data))
    del data
    if not text.strip():
        raise InputError(f"{path}: is empty; write a line for each utterance")
    return next(corpus for read in _LIST_FORMATS if (corpus := read(file)))


def _long_table(path: Path, hints: Hints) -> Corpus | None:
    blocks = Blocks(path)
    first, *more = list(islice(blocks, 2)) or [""]
    if not more or is_json(first) or without_wrapping(first) != first:
        return None
    head = _head(path)
    if head.startswith(GZIP_MARK):
        head = zlib.decompressobj(wbits=31).decompress(head, 3)
    return open_table(blocks.lines, path, hints, is_plain_utf8=not head.startswith(codecs.BOM_UTF8))


def _is_plain_utf8(data: bytes) -> bool:
    return not re.search("[\0\ufeff\ufffd]", data[: 1 << 20].decode("utf-8", "replace")[: 1 << 18])


def _open_folder(folder: Path, hints: Hints) -> Corpus:
    if (folder / "wav.scp").exists():
        return open_kaldi(folder, hints)
    if (folder / "validated.tsv").exists():
        return _open_list(folder / "validated.tsv", hints)
    files = files_in(folder)
    indexes = [path for path in files if re.fullmatch(r"metadata\.(csv|jsonl|tsv|parquet)", path.name)]
    # Hugging Face has one in the folder of each split.
    indexes = list({path.parent: path for path in reversed(indexes)}.values())[::-1]
    indexed: Corpus | InputError | None = None
    try:
        if indexes:
            indexed = _joined(folder, indexes, [_open_list(path, hints) for path in indexes])
            if indexed.has_texts():
                return indexed
    except InputError as error:
        indexed = error
    # Metadata without texts may be about the speakers, and the texts in files of their own.
    pairs = paired(files, hints)
    if any(pair.audio and pair.text for pair in pairs) and not (indexes and hints.text_column):
        return open_folder(folder, pairs, hints)
    if isinstance(indexed, InputError):
        raise indexed
    if indexed:
        return indexed
    lists = _lists(files, folder)
    if len(lists) == 1:
        return _open_list(lists[0], hints)
    if lists:
        shown = ", ".join(str(path.relative_to(folder)) for path in lists[:6])
        raise InputError(f"{folder}: holds several lists ({shown}); name the one to use")
    if not any(pair.audio for pair in pairs):
        if shards := [path for path in files if path.suffix.lower() == ".parquet"]:
            return open_parquet(folder, shards, hints)
        raise InputError(f"{folder}: holds no recordings and no list of them; check the path")
    return open_folder(folder, pairs, hints)


def _lists(files: Sequence[Path], folder: Path) -> list[Path]:
    """The files that may list the corpus. Of Lhotse's, the supervisions lead to the rest."""
    found = [path for path in files if path.name == "wav.scp"]
    for path in files:
        if path.parent == folder and path.name.lower().endswith(_LISTS) and path.name not in _NOT_LISTS:
            head = _head(path)
            names_audio = head.startswith(GZIP_MARK) or re.search(
                rb"audio|path|file|wav|recording|\.(?:mp3|m4a|flac|ogg|opus)", head.replace(b"\0", b""), re.I
            )
            found += [path] if names_audio and not is_our_output(path) else []
    supervisions = [path for path in found if "supervisions" in path.name]
    return supervisions or found


def _joined(root: Path, paths: Sequence[Path], parts: Sequence[Corpus]) -> Corpus:
    if len(parts) == 1 and paths[0].parent == root:
        return parts[0]
    places = [path.parent.relative_to(root) for path in paths]
    starts = [0, *accumulate(len(part.items) for part in parts)]
    items: list[Item] = [item for part in parts for item in part.items]
    if len(parts) > 1:
        placed = [
            f"{place.as_posix()}/{item.id}"
            for place, part in zip(places, parts, strict=True)
            for item in part.items
        ]
        names = distinct([item.id for item in items], placed)
        items = [replace(item, id=name) for item, name in zip(items, names, strict=True)]

    def write_part(indices: Sequence[int], folder: Path) -> None:
        for place, part, start, stop in zip(places, parts, starts, starts[1:], strict=False):
            (folder / place).mkdir(parents=True, exist_ok=True)
            own = indices[bisect_left(indices, start) : bisect_left(indices, stop)]
            part.write_part([index - start for index in own], folder / place)

    return Corpus(items, write_part, parts[0].without_text)
