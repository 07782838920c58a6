"""Kaldi's data directories."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.keyed_lines import KeyedLines
from misheard.formats.corpora.layout import Corpus, Item, Stream, absolute
from misheard.formats.corpora.pipelines import converted_file
from misheard.formats.hints import Hints
from misheard.formats.syntax.times import number_field
from misheard.io.files import write_lines
from misheard.records import Failure, Seconds, Utterance

KALDI_FILES = ("wav.scp", "text", "segments", "utt2spk")


def open_kaldi(folder: Path, hints: Hints) -> Corpus:
    directory = _Directory(folder, hints.encoding)
    items = Stream(sum(1 for _ in directory.names()), lambda: map(directory.item, directory.names()))
    if not items:
        raise InputError(f"{folder / 'wav.scp'}: is empty; write an id and a path on each line")
    return Corpus(items, directory.write_part, f"has no line in {folder / 'text'}; add one")


class _Directory:
    def __init__(self, folder: Path, encoding: str | None) -> None:
        self._folder, self._encoding = folder, encoding
        self._audio, self._texts, self._segments, self._speakers = (
            KeyedLines(folder / name, encoding) for name in KALDI_FILES
        )
        self._find = AudioFinder(folder, self._audio_names())

    def names(self) -> Iterator[str]:
        heard = self._segments or self._audio
        yield from (name for name, _ in heard)
        yield from (name for name, _ in self._texts if not heard.line(name))

    def _audio_names(self) -> Iterator[str]:
        for _, entry in self._audio:
            with suppress(InputError):
                yield _source(entry)[0]

    def _recording(self, name: str) -> str:
        segment = self._segments.rest(name)
        return name if segment is None else "".join(segment.split()[:1])

    def item(self, name: str) -> Item:
        recording = self._recording(name)
        where = f"{self._segments.path}"
        try:
            offset, duration, picked = 0.0, None, None
            if self._segments:
                if not (segment := self._segments.line(name)):
                    raise InputError(f"has no line for {name!r}; add one, or take it out of the text")
                where += f":{segment[0]}"
                offset, duration, picked = _span(segment[1].split()[1:])
            where = f"{self._audio.path}"
            if not (audio := self._audio.line(recording)):
                raise InputError(f"has no line for {recording!r}; add the path of its recording")
            where += f":{audio[0]}"
            file, channel = _source(audio[1])
            return Utterance(
                id=name,
                audio=self._find(file),
                text=self._texts.rest(name),
                offset=offset,
                duration=duration,
                speaker=self._speakers.rest(name),
                channel=channel or picked,
                recording=recording,
            )
        except InputError as error:
            return Failure(id=name, error=f"{where}: {error}")

    def write_part(self, part: Sequence[int], folder: Path) -> None:
        wanted = set(part)
        names = {name for index, name in enumerate(self.names()) if index in wanted}
        spoken: dict[str, list[str]] = {}
        for name, speaker in self._speakers:
            if name in names:
                spoken.setdefault(speaker, []).append(name)
        kept = {
            r"text|segments|utt2\w+|feats\.scp|vad\.scp": names,
            r"wav\.scp|reco2\w+": set(map(self._recording, names)),
            r"spk2(?!utt)\w+|cmvn\.scp": set(spoken),
        }
        for path in self._folder.iterdir():
            for keys in (keys for pattern, keys in kept.items() if re.fullmatch(pattern, path.name)):
                entries = {key: rest for key, rest in KeyedLines(path, self._encoding) if key in keys}
                if path.name == "wav.scp":
                    entries = {
                        key: rooted(entry, entry.endswith("|"), self._find) for key, entry in entries.items()
                    }
                _write(folder / path.name, entries)
        if self._speakers:
            _write(folder / "spk2utt", {speaker: " ".join(spoken[speaker]) for speaker in sorted(spoken)})


def _source(entry: str) -> tuple[str, int | None]:
    if entry.endswith("|"):
        return converted_file(entry)
    if not entry or re.search(r"\.ark:\d+$", entry):
        raise InputError("names no recording, or a place in an archive; give the path of an audio file")
    return entry.strip('"'), None


def _span(fields: Sequence[str]) -> tuple[Seconds, Seconds | None, int | None]:
    """An end of -1 is the end of the recording. A channel may follow, counting from 0."""
    if len(fields) not in (2, 3) or not re.fullmatch(r"[0-9]{0,3}", "".join(fields[2:])):
        raise InputError("is not a segment; write its id, its recording, its start and its end")
    start, channel = number_field(fields[0], "start"), int(fields[2]) + 1 if fields[2:] else None
    if re.fullmatch(r"-1(?:[.,]0*)?", fields[1]):
        return start, None, channel
    if (end := number_field(fields[1], "end")) < start:
        raise InputError(f"ends at {fields[1]}, before its start; give the end, not the duration")
    return start, round(end - start, 6), channel


def rooted(source: str, is_command: bool, find: AudioFinder) -> str:
    """A path or pipeline that means the same from any folder."""
    try:
        file = (converted_file(source) if is_command else _source(source))[0]
        whole = str(absolute(find(file)))
    except InputError:
        return source
    if not is_command:
        return whole
    written = re.compile(rf"""(?<=\s)(["']?){re.escape(file)}\1(?![^\s|])""")
    return source if file.startswith("/") else written.sub(lambda _: shlex.quote(whole), source, 1)


def _write(path: Path, entries: Mapping[str, str]) -> None:
    write_lines(path, (f"{key} {rest}\n" for key, rest in entries.items()))
