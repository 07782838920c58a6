"""HTK's Standard Lattice Format, as HTK, PocketSphinx, Sphinx4 and SRILM write it."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from misheard.errors import InputError
from misheard.formats.lattices.numbered_lines import Line, is_index
from misheard.lattice.lattice import (
    EMPTY,
    LARGEST_SCORE,
    BrokenLattice,
    Doubles,
    Lattice,
    Weights,
    check_size,
    is_silent,
    tidy,
)
from misheard.records import Failure

_NULL = "!NULL"
_LEAST_SCALE = 1e-9
_SHORT_NAMES = {
    **{"VERSION": "V", "UTTERANCE": "U", "SUBLAT": "S", "NODES": "N", "LINKS": "L", "time": "t"},
    **{"WORD": "W", "START": "S", "END": "E", "acoustic": "a", "language": "l", "posterior": "p"},
}
# PocketSphinx writes words such as 'em bare, so a quote counts only if it is closed at the field's end.
_FIELD = re.compile(r"""([^ \t=]+)=(?:(["'])((?:\\.|(?!\2)[^\\])*)\2(?![^ \t])|((?:\\.|[^ \t])*))[ \t]*""")
_SPHINX_ACOUSTIC_WEIGHT = 1 / 20  # PocketSphinx's default -ascale, with which it works out p


def read_slf(
    lines: Iterable[Line], path: object, name: str, node_times: str | None = None
) -> Iterator[Lattice | Failure]:
    """Each lattice of a file. `name` serves for one that has no UTTERANCE.

    node_times: which end of its word a node's time marks when words are on nodes, `start` or `end`.
    """
    reader, comments, count = _Reader(path, name, node_times), "", 1
    for number, line in lines:
        if line[0] == "#":
            comments = comments if "PocketSphinx" in comments else line
            continue
        if reader.has_body and re.match(r"(V|VERSION|U|UTTERANCE|N|NODES|base|lmscale)=", line):
            yield reader.finished()
            count += 1
            reader = _Reader(path, f"{name}-{count}", node_times)
        reader.from_sphinx |= "PocketSphinx" in comments
        comments = ""
        reader.add(number, line)
    yield reader.finished()


class _Reader:
    def __init__(self, path: object, name: str, node_times: str | None) -> None:
        self.path, self.name, self.node_times = path, name, node_times
        self.header: dict[str, float] = {}
        self.symbols = {_NULL: EMPTY}
        self.nodes: dict[int, tuple[float, int]] = {}
        self.links = array("q")  # line, source, target and label, which is -1 without a word
        self.scores = array("d")  # acoustic, language and posterior, each NaN if not given
        self.from_sphinx = self.has_body = False
        self.line = 1
        self.fault: InputError | None = None

    def add(self, number: int, line: str) -> None:
        self.has_body |= line.startswith(("I=", "J="))
        if self.fault:
            return
        self.line = number
        try:
            fields = _fields(line)
            if "J" in fields:
                self._link(fields)
            elif "I" in fields:
                self._node(fields)
            else:
                self._header(fields)
        except InputError as error:
            self.fault = error

    def finished(self) -> Lattice | Failure:
        try:
            if self.fault:
                raise self.fault
            return self._lattice()
        except InputError as error:
            if isinstance(error, BrokenLattice) and 0 <= error.arc < len(self.links) // 4:
                self.line = self.links[4 * error.arc]
            return Failure(id=self.name, error=f"{self.path}:{self.line}: {error}")

    def _header(self, fields: dict[str, str]) -> None:
        if "S" in fields:
            raise InputError("sub-lattices are not read; expand them into one lattice")
        self.name = fields.get("U") or self.name
        for key in fields.keys() & {"N", "L", "start", "end"}:
            self.header[key] = _index(fields, key)
        for key in fields.keys() & {"base", "lmscale", "acscale", "wdpenalty", "tscale"}:
            self.header[key] = _number(fields, key)
        check_size(int(max(self.header.get("N", 0), self.header.get("L", 0))))
        if self.header.get("base", 0) < 0 or self.header.get("base") == 1:
            raise InputError("no logarithm has this base; correct base=")
        least = {"lmscale": 0.0, "acscale": _LEAST_SCALE, "tscale": _LEAST_SCALE}
        if key := next((key for key in least if self.header.get(key, 1) < least[key]), ""):
            raise InputError(f"{key}={self.header[key]:g} is too low to be a scale; correct it")

    def _node(self, fields: dict[str, str]) -> None:
        node = _index(fields, "I")
        if node in self.nodes:
            raise InputError(f"node {node} is defined twice; give each node its own I=")
        self.nodes[node] = (_number(fields, "t"), max(self._label(fields), EMPTY))
        check_size(len(self.nodes))

    def _link(self, fields: dict[str, str]) -> None:
        self.links.extend((self.line, _index(fields, "S"), _index(fields, "E"), self._label(fields)))
        self.scores.extend((_number(fields, "a"), _number(fields, "l"), _number(fields, "p")))
        check_size(len(self.links) // 4)

    def _label(self, fields: dict[str, str]) -> int:
        return self.symbols.setdefault(fields["W"] or _NULL, len(self.symbols)) if "W" in fields else -1

    def _lattice(self) -> Lattice:
        links = np.array(self.links).reshape(-1, 4)
        if not {"N", "L"} <= self.header.keys():
            raise InputError("has no N= and L= sizes; give a lattice in HTK's SLF")
        if (len(self.nodes), len(links)) != (self.header["N"], self.header["L"]) or not len(links):
            raise InputError(
                f"ends with {len(self.nodes)} nodes and {len(links)} links, where the header promises "
                f"{self.header['N']} and {self.header['L']}; it is empty or cut off, so write it again"
            )
        ids = np.array(sorted(self.nodes))
        if (unknown := ~np.isin(links[:, 1:3], ids).all(axis=1)).any():
            raise BrokenLattice("this link names a node that is not defined; add it", int(unknown.argmax()))
        sources, targets = np.searchsorted(ids, links[:, 1:3]).T
        times, words = map(np.array, zip(*(self.nodes[node] for node in ids.tolist()), strict=True))
        start, final = self._end("start", ids, targets), self._end("end", ids, sources)
        # Sphinx4 marks its files only by their base.
        by_start = self.from_sphinx or self.header.get("base") == 1.0001
        by_start = self.node_times == "start" if self.node_times else by_start
        labels = np.where(links[:, 3] >= 0, links[:, 3], words[sources if by_start else targets])
        acoustic, language, weights = self._scores(sources)
        symbols = ("", *list(self.symbols)[1:])

        outer = final if by_start else start
        if not is_silent(symbols[words[outer]]):  # no link carries this node's word, so it gets its own
            source, target = (final, len(ids)) if by_start else (len(ids), start)
            start, final = (start, target) if by_start else (source, final)
            added = (source, target, words[outer], 0.0, 0.0, times[outer])
            columns = (sources, targets, labels, acoustic, language, times)
            sources, targets, labels, acoustic, language, times = map(np.append, columns, added)
        seconds = None if np.isnan(times).any() or not times.any() else times * self.header.get("tscale", 1)
        ends = (column.astype(np.int32) for column in (sources, targets, labels))
        loose = Lattice(
            symbols, next(ends), next(ends), next(ends), acoustic, language, seconds, weights, self.name
        )
        return tidy(loose, start, final)

    def _end(self, key: str, ids: np.ndarray, touched: np.ndarray) -> int:
        """The start or the end: as the header gives it, or else the one node that `touched` lacks."""
        if key in self.header:
            found = np.flatnonzero(ids == self.header[key])
        else:
            found = np.setdiff1d(np.arange(len(ids)), touched)
            if not len(found):
                return 0  # there is a cycle, which is reported with its line
        if len(found) != 1:
            raise InputError(
                f"has {len(found)} nodes that could be its {key}; name one with {key}= in the header"
            )
        return int(found[0])

    def _scores(self, sources: np.ndarray) -> tuple[Doubles, Doubles, Weights]:
        acoustic, language, posteriors = np.array(self.scores).reshape(-1, 3).T
        only_posteriors = np.isnan(language).all() and not np.isnan(posteriors).any()
        acoustic, language = self._natural(acoustic), self._natural(language)
        if only_posteriors and 0 <= posteriors.min() < posteriors.max():
            # What p holds beyond the acoustics is the language model, up to terms that cancel along a path.
            posteriors = np.maximum(posteriors, 1e-30)
            branches = np.log(posteriors / np.bincount(sources, posteriors)[sources])
            return acoustic, branches - _SPHINX_ACOUSTIC_WEIGHT * acoustic, Weights(_SPHINX_ACOUSTIC_WEIGHT)
        # Dividing by lmscale keeps the order of the paths, and gives posteriors of the usual sharpness.
        scale = self.header.get("lmscale", 1.0)
        divisor = scale if scale > _LEAST_SCALE else 1.0
        penalty = float(self._natural(np.array([self.header.get("wdpenalty") or np.nan]))[0])
        weights = Weights(self.header.get("acscale", 1) / divisor, scale / divisor, penalty / divisor)
        return acoustic, language, weights

    def _natural(self, scores: Doubles) -> Doubles:
        base = self.header.get("base", math.e)
        return np.nan_to_num(scores * math.log(base) if base else np.log(np.maximum(scores, 1e-300)))


def _fields(line: str) -> dict[str, str]:
    fields, position = {}, 0
    while position < len(line) and line[position] != "#":
        found = _FIELD.match(line, position)
        if not found:
            raise InputError(
                f"{line[position:].partition(' ')[0][:40]!r} is not NAME=VALUE; correct the line"
            )
        key, _, quoted, bare = found.groups()
        value = bare if quoted is None else quoted
        fields[_SHORT_NAMES.get(key, key)] = _unescaped(value) if "\\" in value else value
        position = found.end()
    return fields


def _unescaped(value: str) -> str:
    """HTK writes each byte outside ASCII as three octal digits."""

    def plain(found: re.Match[bytes]) -> bytes:
        return bytes([int(found[1], 8)]) if len(found[1]) == 3 else found[1]

    try:
        return re.sub(rb"\\([0-3][0-7]{2}|.)", plain, value.encode()).decode()
    except UnicodeDecodeError:
        raise InputError(f"{value[:40]} is not UTF-8; write the lattice with UTF-8 words") from None


def _index(fields: dict[str, str], key: str) -> int:
    value = fields.get(key, "")
    if not is_index(value):
        raise InputError(f"{key}= is missing or not a whole number; the line may be cut off")
    return int(value)


def _number(fields: dict[str, str], key: str) -> float:
    if key not in fields:
        return math.nan
    try:
        if abs(value := float(fields[key])) <= LARGEST_SCORE:
            return value
    except ValueError:
        pass
    raise InputError(f"{key}={fields[key][:40]} is not a usable number; correct it")


def slf_lines(lattice: Lattice) -> Iterator[str]:
    """Words on links and natural logs, which every reader takes the same way."""
    weights = lattice.weights
    yield "VERSION=1.0"
    yield f"UTTERANCE={_escaped(lattice.name)}"
    language, penalty = weights.language / weights.acoustic, weights.penalty / weights.acoustic
    yield f"lmscale={language:.8g} wdpenalty={penalty:.8g}"
    yield f"start=0 end={lattice.nodes - 1}"
    yield f"N={lattice.nodes} L={len(lattice)}"
    if lattice.times is None:
        yield from (f"I={node}" for node in range(lattice.nodes))
    else:
        yield from (f"I={node} t={time:.10g}" for node, time in enumerate(lattice.times.round(6).tolist()))
    words = [_escaped(symbol or _NULL) for symbol in lattice.symbols]
    scores = (lattice.acoustic.round(5), lattice.language.round(5))
    columns = (lattice.sources, lattice.targets, lattice.labels, *scores)
    for link, (source, target, label, a, b) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
        yield f"J={link} S={source} E={target} W={words[label]} a={a:.12g} l={b:.12g}"


def _escaped(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        return f"\\{found[0]}" if found[0] in "\\\"'" else f"\\{ord(found[0]):03o}"

    return re.sub(r"""^["']|[\\\x00-\x20\x7f]""", escape, text)
