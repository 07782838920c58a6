"""Lattices from and to files and folders, in whichever format they hold or name."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from urllib.parse import quote

from misheard.errors import InputError, UsageError
from misheard.formats.lattices.graphviz import graphviz_lines
from misheard.formats.lattices.kaldi import (
    FRAME_SECONDS,
    KaldiWriter,
    check_kaldi_sizes,
    read_kaldi,
    read_symbols,
)
from misheard.formats.lattices.numbered_lines import numbered_lines, read_large_text
from misheard.formats.lattices.slf import read_slf, slf_lines
from misheard.io.files import unreadable, write_lines
from misheard.lattice.lattice import Lattice, Weights
from misheard.records import Failure, Seconds

SUFFIXES = {"slf": (".slf", ".htk"), "kaldi": (".ark", ".txt"), "dot": (".dot", ".gv")}
_IN_FOLDERS = re.compile(r"(.+\.(slf|htk|lat|ark|ark\.txt)|lat\.\d+(\.txt)?)(\.gz)?", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    """What the files do not say, and the weights that replace their own."""

    words: Path | None = None
    frame_seconds: Seconds = FRAME_SECONDS
    node_times: str | None = None
    acoustic: float | None = None
    language: float | None = None
    penalty: float | None = None

    def weights(self, usual: Weights) -> Weights:
        given = {"acoustic": self.acoustic, "language": self.language, "penalty": self.penalty}
        return replace(usual, **{name: value for name, value in given.items() if value is not None})


def symbols_beside(path: Path) -> Path:
    """Where the symbol table of a Kaldi archive is written, and looked for."""
    return path.with_name(f"{_stem(path)}.words.txt")


def lattice_files(paths: Sequence[Path]) -> list[Path]:
    """`paths`, with each folder replaced by the lattices in it."""
    files = []
    for path in paths:
        try:
            found = (
                sorted(f for f in path.iterdir() if _IN_FOLDERS.fullmatch(f.name))
                if path.is_dir()
                else [path]
            )
        except OSError as error:
            raise unreadable(path, error) from None
        if not found:
            raise InputError(f"{path}: holds no .slf, .htk, .lat or .ark file; name the lattices themselves")
        files += found
    return files


def read_lattices(files: Sequence[Path], reading: Reading) -> Iterator[Lattice | Failure]:
    """One bad file or lattice does not stop the rest."""
    words = read_symbols(reading.words) if reading.words else None
    for path in files:
        try:
            for item in _read(path, reading, words):
                if isinstance(item, Lattice):
                    item = replace(item, weights=reading.weights(item.weights))
                yield item
        except InputError as error:
            yield Failure(id=_stem(path), error=str(error))


def read_lattice(path: str | Path, name: str | None = None) -> Lattice:
    """The lattice in an SLF or Kaldi text file. `name` picks one from a file that holds several."""
    items = read_lattices([Path(path)], Reading())
    found = list(islice(items if name is None else (one for one in items if _may_be(one, name, path)), 2))
    if len(found) > 1 and name is None:
        raise InputError(f"{path}: holds several lattices; give the name of one")
    if not found:
        raise InputError(f"{path}: has no lattice named {name!r}; `misheard lattice stats` lists them")
    if isinstance(found[0], Failure):
        raise InputError(found[0].error)
    return found[0]


def _may_be(item: Lattice | Failure, name: str, path: str | Path) -> bool:
    """A file that cannot be read fails under its own name."""
    return item.name == name if isinstance(item, Lattice) else item.id in (name, _stem(Path(path)))


def _read(path: Path, reading: Reading, words: dict[str, str] | None) -> Iterator[Lattice | Failure]:
    text = read_large_text(path)
    lines, head = numbered_lines(text, path), []
    for line in lines:
        head.append(line)
        if not line[1].startswith("#"):
            break
    else:
        raise InputError(f"{path}: is empty; give a lattice in HTK's SLF or Kaldi's text form")
    if re.match(r"\w+=", head[-1][1]):
        return read_slf(chain(head, lines), path, _stem(path), reading.node_times)
    if len(head) > 1 and re.fullmatch(r"Frames \d+", head[-1][1]):
        raise InputError(f"{path}: is in Sphinx's own format; write it as SLF, with -outlatfmt htk")
    check_kaldi_sizes(text, path)
    if words is None and symbols_beside(path).is_file():
        words = read_symbols(symbols_beside(path))
    return read_kaldi(chain(head, lines), path, words, reading.frame_seconds)


def _stem(path: Path) -> str:
    return re.sub(r"(?i)(?<=.)(\.(slf|htk|lat|ark))?(\.txt)?(\.gz)?$", "", path.name)


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_folder(output: Path) -> bool:
    return output.is_dir() or not output.suffix


def output_format(output: Path, named: str | None) -> str:
    """Call before any slow work."""
    if named and named not in SUFFIXES:
        raise UsageError(f"unknown format {named!r}; use {', '.join(SUFFIXES)}")
    implied = (name for name, suffixes in SUFFIXES.items() if _suffix(output) in suffixes)
    if not (form := named or ("slf" if is_folder(output) else next(implied, None))):
        raise UsageError(
            f"{output}: its suffix names no lattice format; use .slf, .ark or .dot, or give --format"
        )
    return form


def write_lattices(
    lattices: Iterable[Lattice], output: Path, form: str, reading: Reading, check: Callable[[Path], None]
) -> None:
    """All in one file, or each in its own if `output` is a folder. `check` may refuse each file's name."""
    lattices = iter(lattices)
    if (first := next(lattices, None)) is None:
        return
    lattices = chain([first], lattices)
    kaldi = KaldiWriter(read_symbols(reading.words) if reading.words else None, reading.frame_seconds)
    lines = {"slf": slf_lines, "kaldi": kaldi.lines, "dot": graphviz_lines}[form]
    if is_folder(output):
        try:
            output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{output}: cannot be made ({error.strerror}); give -o another folder") from None
        if form != "kaldi":
            for path, lattice in _named(lattices, output, SUFFIXES[form][0]):
                check(path)
                _write(path, lines(lattice))
            return
        output /= "lattices.ark"
    for path in [output, symbols_beside(output)] if form == "kaldi" else [output]:
        check(path)
    _write(output, chain.from_iterable(map(lines, lattices)))
    if form == "kaldi":
        _write(symbols_beside(output), kaldi.symbol_lines())


def _write(path: Path, lines: Iterable[str]) -> None:
    write_lines(path, (f"{line}\n" for line in lines))


def _named(lattices: Iterable[Lattice], folder: Path, suffix: str) -> Iterator[tuple[Path, Lattice]]:
    """A name may be anything, and may come twice, even in another case; its file is its own, in `folder`."""
    taken: set[str] = set()
    for lattice in lattices:
        safe = re.sub(
            r"^\.|[^\w.+-]",
            lambda found: quote(found[0], "", errors="replace").replace(".", "_"),
            lattice.name,
        )
        stem = name = safe.encode()[:200].decode(errors="ignore") or "lattice"
        copy = 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem}-{copy}"
        taken.add(name.lower())
        yield folder / f"{name}{suffix}", lattice
