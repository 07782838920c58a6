"""Where `fix` puts the corrected texts. Each destination refuses at once what it could not write."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from misheard.batch.journal import read_state, state_path
from misheard.cli.deliver import check_not_an_input
from misheard.cli.options import Run
from misheard.errors import InputError, UsageError
from misheard.formats.corpora.layout import Corpus, check_destination, new_folder
from misheard.formats.corpora.listing import Listing
from misheard.formats.corpora.read import open_corpus
from misheard.formats.corrections.changes import correction_of
from misheard.formats.corrections.corpus import correct_corpus, own_files
from misheard.formats.corrections.times import can_be_retimed, retime_in_place
from misheard.formats.corrections.transcript import correct_in_place
from misheard.formats.hints import Hints
from misheard.formats.results.jsonl import streamed_results
from misheard.formats.results.marks import without_unclear
from misheard.formats.results.output import is_output_name, write_output
from misheard.formats.transcripts.read import FORMATS, recognised
from misheard.io.files import atomic_path, write_text
from misheard.io.folder_note import check_nothing_added, read_note, write_note
from misheard.io.urls import Url
from misheard.records import Result, Utterance

_WRITTEN_ANEW = (".srt", ".vtt", ".textgrid", ".ctm")
_ALWAYS = "a .txt, .srt, .vtt, .TextGrid, .ctm or .jsonl file"
_TRANSCRIPTS = {".json", ".csv", ".tsv", *(suffix for one in FORMATS for suffix in one.suffixes)}


def holds_records(output: Path) -> bool:
    return output.suffix.lower() == ".jsonl"


def results_path(output: Path) -> Path:
    whole = output.resolve() if output.name in ("", "..") else output
    return output if holds_records(output) else whole.with_name(f"{whole.name}.results.jsonl")


def is_written(output: Path) -> bool:
    """Whether it was made from the results as they are now. It may have been edited since, so it is kept."""
    is_there = output.is_file() or (output.is_dir() and any(output.iterdir()))
    return is_there and output.stat().st_mtime_ns >= results_path(output).stat().st_mtime_ns


def _check_file(output: Path, run: Run, inputs: Sequence[Path | None]) -> None:
    check_not_an_input(output, [path for path in inputs if not isinstance(path, Url)])
    if output.exists() and not (run.overwrite or (run.resume and _belongs_to_its_run(output))):
        raise _taken(output)


def _belongs_to_its_run(output: Path) -> bool:
    """Whether the stored run wrote the file, or was started to replace it. One that came since is the user's."""
    results = results_path(output)
    if not (results.exists() and state_path(results).exists()):
        return False
    if read_state(results)[1] is not None:  # it has finished
        return is_written(output)
    return output.stat().st_mtime_ns <= state_path(results).stat().st_mtime_ns


def _taken(output: Path) -> UsageError:
    return UsageError(f"{output}: already exists; add --overwrite to replace it, or give -o another name")


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="misheard-") as folder:
        yield Path(folder)


def _move(made: Path, output: Path) -> None:
    with atomic_path(output) as scratch:
        shutil.copyfile(made, scratch)


@dataclass(frozen=True)
class FixedTranscript:
    """`source` is the file whose format is kept, or None if `path` is written anew."""

    path: Path
    source: Path | None
    given: Utterance
    hints: Hints
    channel: int | None

    @classmethod
    def of(
        cls, output: Path, source: Path | None, given: Utterance, hints: Hints, channel: int | None
    ) -> "FixedTranscript":
        suffix = output.suffix.lower()
        is_named_otherwise = suffix in _TRANSCRIPTS or is_output_name(output)
        can_be_read_again = source is not None and not source.is_fifo()
        if source and can_be_read_again and (suffix == source.suffix.lower() or not is_named_otherwise):
            return cls(output, source, given, hints, channel)
        if is_named_otherwise and suffix not in (".txt", ".lab", *_WRITTEN_ANEW):
            own = f"the suffix {source.suffix}, or " if source and source.suffix and can_be_read_again else ""
            raise UsageError(f"{output}: fix cannot make a new {output.suffix} file; give -o {own}{_ALWAYS}")
        return cls(output, None, given, hints, channel)

    def check(self, run: Run, inputs: Sequence[Path | None], retime: bool) -> None:
        _check_file(self.path, run, inputs)
        if self.source is None:
            return
        transcript, format = recognised(self.source, self.hints, self.given.audio.stem, self.channel)
        if format.cells is None:
            raise UsageError(f"{self.source}: its format can be read, but not written; give -o {_ALWAYS}")
        if retime and any(cue.start is not None for cue in transcript.cues) and not can_be_retimed(format):
            raise UsageError(
                f"{self.source}: --retime cannot move the times of its format; give -o a .srt or .vtt file"
            )

    @property
    def written_to(self) -> dict[str, str]:
        return {"transcript": str(self.path.absolute())}

    def write(self) -> list[str]:
        """Returns what could not be done."""
        (result,) = streamed_results(results := results_path(self.path))
        if not isinstance(result, Result):
            return []
        if self.source is None:
            self._write_anew(result)
            return []
        try:
            return self._write_in_place(self.source, result)
        except InputError as error:
            cause = str(error)
        is_bare = self.given.document and self.given.document.format == "text" and not self.given.text
        if not (is_bare or self.path.suffix.lower() in (".txt", *_WRITTEN_ANEW)):
            return [f"{cause}; the corrected text is in {results}, or give -o {_ALWAYS}"]
        self._write_anew(result)
        return [] if is_bare else [f"{cause}; {self.path} was written anew, without the original's layout"]

    def _write_anew(self, result: Result) -> None:
        if self.path.suffix.lower() in _WRITTEN_ANEW:
            write_output(self.path, [without_unclear(result)], threshold=0)
        else:
            write_text(self.path, _with_speakers(result).rstrip("\n") + "\n")

    def _write_in_place(self, source: Path, result: Result) -> list[str]:
        # The channel that was asked for decides how the file is read, and not the one that was found.
        correction = correction_of(self.given.transcript(), replace(result, channel=self.channel))
        with _scratch_folder() as folder:
            correct_in_place(source, copy := folder / source.name, correction, self.hints)
            problems = _retime(copy, source, self.given, result, self.hints)
            _move(copy, self.path)
        return problems


def _with_speakers(result: Result) -> str:
    """Plain text, in which each turn opens with its speaker's name."""
    text, position, starts = result.text, 0, []
    for word in result.words:
        starts.append(position := text.index(word.word, position))
        position += len(word.word)
    turns, speaker = [], None
    for cue in result.segments or ():
        if cue.first < cue.stop and cue.speaker and cue.speaker != speaker:
            turns.append((starts[cue.first], speaker := cue.speaker))
    for start, name in reversed(turns):
        before = text[:start].rstrip(" \t")
        text = before + "\n" * (before[-1:] not in ("", "\n")) + f"{name}: {text[start:]}"
    return text


def _retime(copy: Path, source: Path, given: Utterance, result: Result, hints: Hints) -> list[str]:
    try:
        retime_in_place(copy, given.document.cues if given.document else (), result.segments or (), hints)
    except InputError as error:
        return [
            f"{source}: {error}, so they are unchanged; run fix on this file alone, with -o a .srt or .vtt file"
        ]
    return []


@dataclass(frozen=True)
class FixedCorpus:
    """`path` is a folder, or one file if it has the suffix of the list at `source`."""

    path: Path
    source: Path
    corpus: Corpus
    items: Listing
    hints: Hints

    @classmethod
    def of(cls, output: Path, source: Path, items: Listing, hints: Hints) -> "FixedCorpus":
        if source.is_fifo():
            raise UsageError(f"{source}: is a pipe, which cannot be read twice; give -o a .jsonl file")
        return cls(output, source, open_corpus(source, hints), items, hints)

    @property
    def _is_one_file(self) -> bool:
        suffix = self.path.suffix.lower()
        return bool(suffix) and suffix == self.source.suffix.lower() and not self.source.is_dir()

    def check(self, run: Run, inputs: Sequence[Path | None], retime: bool) -> None:
        usable = [(at, item) for at, item in enumerate(self.corpus.items) if isinstance(item, Utterance)]
        if not self.corpus.can_add_texts and any(item.text is None and item.texts for _, item in usable):
            raise UsageError(
                f"{self.source}: has no column for the merged text; add one, or give -o a .jsonl file"
            )
        if self._is_one_file:
            _check_file(self.path, run, inputs)
            with _scratch_folder() as folder:
                self.corpus.write_part([at for at, _ in usable[:1]], folder)
                if list(folder.iterdir()) != [folder / self.source.name]:
                    raise UsageError(
                        f"{self.source}: goes with other files, which must be written too; give -o a new folder"
                    )
        elif is_output_name(self.path) or self.path.suffix.lower() in _TRANSCRIPTS:
            raise UsageError(
                f"{self.path}: a corpus keeps its layout, so it cannot become this file; "
                "give -o a new folder, or a .jsonl file"
            )
        else:
            self._check_folder(run, [*inputs, *(item.audio for _, item in usable)])

    def _check_folder(self, run: Run, inputs: Sequence[Path | None]) -> None:
        """Only a folder that `fix` wrote is ever replaced, and only while it holds nothing else."""
        if self.path.is_symlink() or not self._has_note:
            return check_destination(self.path, self.source)
        if not (run.overwrite or (run.resume and _belongs_to_its_run(self.path))):
            raise _taken(self.path)
        whole = self.path.resolve()
        for path in inputs:
            if path and not isinstance(path, Url) and path.parent.resolve().is_relative_to(whole):
                raise UsageError(
                    f"{self.path}: holds an input, {path}, which would be deleted; give -o another name"
                )
        if self.source.resolve() == whole or whole.is_relative_to(self.source.resolve()):
            raise UsageError(f"{self.path}: is in the corpus, which is never changed; give -o another name")
        if run.overwrite:  # --resume leaves a finished folder alone
            check_nothing_added(self.path, "fix")
        return None

    @property
    def _has_note(self) -> bool:
        return read_note(self.path, "fix") is not None

    @property
    def written_to(self) -> dict[str, str]:
        is_list = not (self._is_one_file or self.source.is_dir())
        return {"corpus": str((self.path / self.source.name if is_list else self.path).absolute())}

    def write(self) -> list[str]:
        """Returns what could not be done."""
        if self._is_one_file:
            with _scratch_folder() as folder:
                problems = self._write_into(folder)
                _move(folder / self.source.name, self.path)
            return problems
        with new_folder(self.path, replaces=(replaces := self._has_note)) as folder:
            problems = self._write_into(folder)
            write_note(folder, "fix")
            if replaces:
                check_nothing_added(self.path, "fix")
        return problems

    def _write_into(self, folder: Path) -> list[str]:
        results, corrections, timed = results_path(self.path), {}, {}
        for at, (item, result) in enumerate(zip(self.items, streamed_results(results), strict=True)):
            if isinstance(item, Utterance) and isinstance(result, Result):
                if item.document and result.segments:
                    timed[item.audio] = item, replace(result, words=())
                if result.text != getattr(self.corpus.items[at], "text", None):
                    correction = correction_of(item.transcript(), result)
                    # Only a file of its own is corrected word by word, and a corpus's words are many.
                    bare = replace(correction, result=replace(correction.result, words=()))
                    corrections[at] = correction if item.document else bare
        lost = correct_corpus(self.corpus, self.source, folder, corrections, self.hints)
        files = own_files(self.source, self.hints) if timed else {}
        unmoved = (
            _retime(folder / files[audio].relative_to(self.source), files[audio], *own, self.hints)
            for audio, own in timed.items()
        )
        unplaced = (
            f"{self.source}: the text of {self.corpus.items[at].id!r} cannot be corrected in its format, "
            f"and is unchanged; the corrected one is in {results}"
            for at in sorted(lost)
        )
        return [*unplaced, *chain.from_iterable(unmoved)]
