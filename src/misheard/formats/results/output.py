"""Results to a file in the format that its suffix names."""

import re
from collections.abc import Iterable
from pathlib import Path
from unicodedata import normalize

from misheard.errors import InputError, UsageError
from misheard.formats.corpora.lhotse import supervision_lines
from misheard.formats.results.jsonl import result_line
from misheard.formats.results.marks import recording_names
from misheard.formats.results.report import report_lines
from misheard.formats.transcripts.format import CorpusWriter
from misheard.formats.transcripts.read import TEXT_FORMATS
from misheard.io.files import write_lines
from misheard.records import Failure, Result

_FOR_A_CORPUS: dict[str, CorpusWriter] = {
    ".jsonl": lambda outcomes, _: map(result_line, outcomes),
    **{suffix: lines for one in TEXT_FORMATS for suffix, lines in one.corpus_writers.items()},
    ".jsonl.gz": supervision_lines,
    ".html": report_lines,
}
_FOR_A_RECORDING = {suffix: lines for one in TEXT_FORMATS for suffix, lines in one.recording_writers.items()}
_SUFFIXES = (*_FOR_A_CORPUS, *_FOR_A_RECORDING)
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # on Windows, no file can have such a name
_LONGEST_NAME_BYTES = 200
_OUR_OPENING = re.compile(rb'\{"format": \d+, "id"|\xef\xbb\xbfid\Waudio_filepath\Wspeaker\Wkind')


def output_format(path: Path) -> str:
    for suffix in _SUFFIXES:
        if path.name.lower().endswith(suffix.lower()):
            return suffix
    raise UsageError(
        f"{path}: cannot write the format {path.suffix!r}; end the name in {', '.join(_SUFFIXES)}"
    )


def is_output_name(path: Path) -> bool:
    return path.name.lower().endswith(tuple(map(str.lower, _SUFFIXES)))


def holds_one_recording(path: Path) -> bool:
    return output_format(path) in _FOR_A_RECORDING


def is_our_output(path: Path) -> bool:
    """Whether a file is surely results in JSON Lines or a table, and so no part of a corpus."""
    try:
        with path.open("rb") as file:
            return bool(_OUR_OPENING.match(file.read(64)))
    except OSError:
        return False


def write_output(path: str | Path, results: Iterable[Result | Failure], *, threshold: float = 0.5) -> None:
    """Marks what is less likely than `threshold`.

    Where the format holds one recording and the results are for several, `path` becomes a folder of files.
    """
    path = Path(path)
    suffix = output_format(path)
    if suffix in _FOR_A_CORPUS:
        write_lines(path, _FOR_A_CORPUS[suffix](results, threshold))
        return
    done = [result for result in results if isinstance(result, Result)]
    by_recording: dict[str, list[Result]] = {}
    for name, result in zip(recording_names(done), done, strict=True):
        by_recording.setdefault(name, []).append(result)
    if len(by_recording) == 1 and not path.is_dir():
        write_lines(path, _FOR_A_RECORDING[suffix](done, threshold))
    elif by_recording:
        try:
            path.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be made a folder with a file for each recording ({error.strerror}); "
                "give -o another name"
            ) from None
        for name, own in zip(file_names(by_recording), by_recording.values(), strict=True):
            write_lines(path / (name + suffix), _FOR_A_RECORDING[suffix](own, threshold))


def file_names(names: Iterable[str]) -> Iterable[str]:
    """A corpus's ids may hold anything, and must neither leave the folder nor meet, in any case or form."""
    taken = set()
    for number, name in enumerate(names, 1):
        safe = re.sub(r'^\.|[\0-\x1f/\\:*?"<>|\ud800-\udfff]', "_", name)
        safe = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
        safe = f"_{safe}" if _DEVICE.match(safe) else safe
        while normalize("NFC", safe.casefold()) in taken:
            safe += f"-{number}"
        taken.add(normalize("NFC", safe.casefold()))
        yield safe
