"""An export: a new folder with a corrected copy of whatever the results came from."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from misheard.errors import InputError, UsageError
from misheard.formats.corpora.folder import files_in, paired
from misheard.formats.corpora.layout import absolute, copy_text
from misheard.formats.corpora.read import open_corpus
from misheard.formats.hints import Hints
from misheard.formats.results.output import write_output
from misheard.formats.syntax.json_lines import json_line
from misheard.io.files import write_lines, write_text
from misheard.records import Result, Utterance
from misheard.review.corrections import corrected_text, rewrites
from misheard.review.export.lists import correct_lists
from misheard.review.export.transcript import write_corrected
from misheard.review.state import Decisions, Review
from misheard.workflows.filter import check_destination

MANIFEST, LEFT_OVER = "corrected.jsonl", "not-placed.jsonl"


@dataclass
class Exported:
    """`problems` say which corrections are not in their original format, and where they are instead."""

    folder: Path
    corrected: int
    problems: list[str] = field(default_factory=list)


def _free_folder(results: Path) -> Path:
    names = (f"{results.stem}-corrected{f'-{number}' * (number > 1)}" for number in count(1))
    return next(folder for name in names if not (folder := results.absolute().with_name(name)).exists())


def export(review: Review, folder: Path | None, hints: Hints) -> Exported:
    """`folder` appears whole or not at all. Without one, it gets a free name beside the results."""
    writer = _Writer(review, hints)
    folder = folder or _free_folder(writer.outside_corpora(review.results.path))
    for source in writer.sources:
        check_destination(folder, Path(source or review.results.path))
    try:
        with TemporaryDirectory(".part", f".{folder.name}.", folder.absolute().parent) as scratch:
            (whole := Path(scratch, "export")).mkdir()
            problems = writer.write(whole)
            whole.replace(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror or error}); check its folder and the free space"
        ) from None
    return Exported(folder, len(writer.texts), problems)


class _Writer:
    def __init__(self, review: Review, hints: Hints) -> None:
        self._results, self._hints = review.results, hints
        self._decisions = review.all_decisions()
        results = {number: review.results.result(number) for number in self._decisions}
        texts = {number: corrected_text(results[number], own) for number, own in self._decisions.items()}
        self.texts = {number: text for number, text in texts.items() if text != results[number].text}
        self.sources = review.results.sources
        self._problems: list[str] = []
        self._left_over: list[int] = []

    def outside_corpora(self, path: Path) -> Path:
        for source in map(Path, filter(None, self.sources)):
            if source.is_dir() and path.resolve().is_relative_to(source.resolve()):
                path = source.resolve().with_name(path.name)
        return path

    def write(self, folder: Path) -> list[str]:
        for place, (source, numbers) in enumerate(self.sources.items(), 1):
            # Results that were joined from several runs get a folder for each source.
            own = folder if len(self.sources) == 1 else folder / f"{place}-{Path(source or 'texts').stem}"
            own.mkdir(exist_ok=True)
            first = self._results.result(numbers[0])
            if first.corpus:
                self._write_corpus(Path(first.corpus), numbers, own)
            elif len(numbers) == 1:
                self._write_transcript(first, numbers[0], own)
            else:
                write_lines(own / MANIFEST, self._rows(numbers))
        if self._left_over:
            write_lines(folder / LEFT_OVER, self._rows(sorted(self._left_over)))
        return self._problems

    def _rows(self, numbers: Iterable[int]) -> Iterator[str]:
        for number in numbers:
            result = self._results.result(number)
            with suppress(InputError):
                result = replace(result, audio_filepath=str(absolute(self._results.audio(result))))
            names = ("id", "audio_filepath", "text", "offset", "duration", "speaker", "channel")
            row = {name: getattr(result, name) for name in names} | {
                "text": self.texts.get(number, result.text)
            }
            yield json_line({name: value for name, value in row.items() if value is not None})

    def _write_transcript(self, result: Result, number: int, folder: Path) -> None:
        decisions, source = self._decisions.get(number, {}), Path(result.transcript_filepath or "")
        plain = (
            folder / f"{Path(result.transcript_filepath or result.audio_filepath or '').stem or 'text'}.txt"
        )
        try:
            if result.transcript_filepath:
                return write_corrected(source, folder / source.name, result, decisions, self._hints)
        except InputError as error:
            if source.suffix.lower() in (".srt", ".vtt"):
                self._problems.append(f"{error}; {source.name} was written anew from its cues")
                return write_output(folder / source.name, [_rewritten(result, decisions)], threshold=0)
            self._problems.append(f"{error}; the corrected text is in {plain.name}")
        return write_text(plain, self.texts.get(number, result.text) + "\n")

    def _write_corpus(self, source: Path, numbers: list[int], folder: Path) -> None:
        try:
            corpus = open_corpus(source, self._hints)
        except (InputError, UsageError) as error:
            self._problems.append(f"{error}; all the texts are in {MANIFEST}")
            return write_lines(folder / MANIFEST, self._rows(numbers))
        if not any(isinstance(item, Utterance) and item.text is not None for item in corpus.items):
            return write_lines(folder / MANIFEST, self._rows(numbers))
        corpus.write_part(range(len(corpus.items)), folder)
        waiting: dict[str, deque[int]] = defaultdict(deque)
        for index, item in enumerate(corpus.items):
            if isinstance(item, Utterance):
                waiting[item.id].append(index)
        listed: dict[int, int] = {}
        documents, lost = {}, []
        for number in numbers:
            name = self._results.ids[number]
            index = waiting[name].popleft() if waiting[name] else -1
            if number not in self.texts:
                continue
            item = corpus.items[index]
            if index < 0 or not _holds(item, self._results.result(number)):
                lost.append(number)
            elif isinstance(item, Utterance) and item.document:
                documents[item.audio] = number
            else:
                listed[index] = number
        if listed:
            copy = folder / source.name if (folder / source.name).is_file() else folder
            hints = replace(self._hints, encoding=None)  # the copy is UTF-8
            texts = {index: self.texts[number] for index, number in listed.items()}
            failed = correct_lists(
                folder, source.name, corpus.items, texts, lambda: open_corpus(copy, hints).items
            )
            lost += [listed[index] for index in failed]
        lost += self._correct_documents(source, documents, folder)
        if lost:
            self._left_over += lost
            self._problems.append(
                f"{source}: {len(lost):,} of the corrected texts, such as {self._results.ids[lost[0]]!r}, could not "
                f"be put back, and are in {LEFT_OVER}; give the options that `verify` had, and the corpus as it was"
            )
        return None

    def _correct_documents(self, root: Path, documents: Mapping[Path, int], folder: Path) -> list[int]:
        """Returns the utterances whose files could not be corrected."""
        left = dict(documents)
        for pair in paired(files_in(root), self._hints) if documents else ():
            if pair.audio and pair.text and (number := documents.get(pair.audio)) is not None:
                copy = folder / pair.text.relative_to(root)
                result = self._results.result(number)
                try:
                    write_corrected(pair.text, copy, result, self._decisions[number], self._hints)
                    del left[pair.audio]
                except InputError:
                    copy_text(pair.text, copy)
        return list(left.values())


def _holds(item: object, result: Result) -> bool:
    return isinstance(item, Utterance) and item.text is not None and item.text.split() == result.text.split()


def _rewritten(result: Result, decisions: Decisions) -> Result:
    new = rewrites(result, decisions)
    words = tuple(replace(word, word=new.get(index, word.word)) for index, word in enumerate(result.words))
    return replace(result, text=corrected_text(result, decisions), words=words)
