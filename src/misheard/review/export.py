"""An export: a new folder with a corrected copy of whatever the results came from."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from misheard.errors import InputError, UsageError
from misheard.formats.corpora.layout import absolute, check_destination, matched, new_folder
from misheard.formats.corpora.manifest import manifest_line
from misheard.formats.corpora.read import open_corpus
from misheard.formats.corrections.corpus import correct_corpus
from misheard.formats.corrections.text import Correction
from misheard.formats.corrections.transcript import write_corrected
from misheard.formats.hints import Hints
from misheard.io.files import write_lines
from misheard.records import Utterance
from misheard.review.results import RankedResults
from misheard.review.state import Review

MANIFEST, LEFT_OVER = "corrected.jsonl", "not-placed.jsonl"


@dataclass
class Exported:
    """`problems` say which corrections are not in their original format, and where they are instead."""

    folder: Path
    corrected: int
    problems: list[str] = field(default_factory=list)


def export(review: Review, folder: Path | None, hints: Hints) -> Exported:
    """`folder` appears whole or not at all. Without one, it gets a free name beside the results."""
    writer, results = _Writer(review, hints), review.results
    folder = folder or _free_folder(results)
    for source in results.sources:
        check_destination(folder, Path(source or results.path))
    with new_folder(folder) as scratch:
        problems = writer.write(scratch)
    return Exported(folder, len(writer.changed), problems)


def _free_folder(results: RankedResults) -> Path:
    """Beside the results, or beside the corpus that they lie in."""
    path = results.path
    for source in map(Path, filter(None, results.sources)):
        if source.is_dir() and path.resolve().is_relative_to(source.resolve()):
            path = source.resolve().with_name(path.name)
    names = (f"{path.stem}-corrected{f'-{number}' * (number > 1)}" for number in count(1))
    return next(folder for name in names if not (folder := path.absolute().with_name(name)).exists())


class _Writer:
    def __init__(self, review: Review, hints: Hints) -> None:
        self._results, self._hints = review.results, hints
        decided = {
            number: Correction(review.results.result(number), own)
            for number, own in review.all_decisions().items()
        }
        self.changed = {number: one for number, one in decided.items() if one.text != one.result.text}
        self._problems: list[str] = []
        self._left_over: list[int] = []

    def write(self, folder: Path) -> list[str]:
        sources = self._results.sources
        for place, (source, numbers) in enumerate(sources.items(), 1):
            # Results that were joined from several runs get a folder for each source.
            own = folder if len(sources) == 1 else folder / f"{place}-{Path(source or 'texts').stem}"
            own.mkdir(exist_ok=True)
            first = self._results.result(numbers[0])
            if first.corpus:
                self._write_corpus(Path(first.corpus), numbers, own)
            elif len(numbers) > 1:
                write_lines(own / MANIFEST, self._rows(numbers))
            elif problem := write_corrected(
                self.changed.get(numbers[0], Correction(first, {})), own, self._hints
            ):
                self._problems.append(problem)
        if self._left_over:
            write_lines(folder / LEFT_OVER, self._rows(sorted(self._left_over)))
        return self._problems

    def _rows(self, numbers: Iterable[int]) -> Iterator[str]:
        for number in numbers:
            result = self._results.result(number)
            with suppress(InputError):
                result = replace(result, audio_filepath=str(absolute(self._results.audio(result))))
            yield manifest_line(
                replace(result, text=self.changed[number].text) if number in self.changed else result
            )

    def _write_corpus(self, source: Path, numbers: list[int], folder: Path) -> None:
        try:
            corpus = open_corpus(source, self._hints)
        except (InputError, UsageError) as error:
            self._problems.append(f"{error}; all the texts are in {MANIFEST}")
            return write_lines(folder / MANIFEST, self._rows(numbers))
        if not corpus.has_texts():
            return write_lines(folder / MANIFEST, self._rows(numbers))
        usable = ((item.id, index) for index, item in enumerate(corpus.items) if isinstance(item, Utterance))
        indices = dict(
            zip(numbers, matched((self._results.ids[one] for one in numbers), usable), strict=True)
        )
        changed = [number for number in numbers if number in self.changed]
        corrections = {index: self.changed[one] for one in changed if (index := indices[one]) is not None}
        failed = {None, *correct_corpus(corpus, source, folder, corrections, self._hints)}
        if lost := [number for number in changed if indices[number] in failed]:
            self._left_over += lost
            self._problems.append(
                f"{source}: {len(lost):,} of the corrected texts, such as {self._results.ids[lost[0]]!r}, could not "
                f"be put back, and are in {LEFT_OVER}; "
                "repeat the options of `verify`, and undo any change to the corpus"
            )
        return None
