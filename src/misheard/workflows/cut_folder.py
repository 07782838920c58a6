"""The folder that `cut` writes: the lists of one layout, and the clips' audio where that is wanted or needed."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import tee
from pathlib import Path
from typing import Any

from misheard.audio.decode import load_audio
from misheard.audio.plain_wav import plain_wav_shape, write_plain_wav
from misheard.audio.recording import Recording
from misheard.errors import InputError
from misheard.formats.corpora.clip_lists import ClipLayout, ListedCut
from misheard.formats.corpora.layout import absolute, new_folder
from misheard.formats.results.output import file_names
from misheard.io.folder_note import check_nothing_added, read_note, write_note
from misheard.io.urls import located
from misheard.records import Result
from misheard.tasks.cut.task import Cutting

# The first notes did not list the files. These are all the names that `cut` gave then.
_EARLY_NAMES = re.compile(
    r"manifest\.jsonl|metadata\.(jsonl|csv)|(recordings|supervisions)\.jsonl\.gz"
    r"|wav\.scp|segments|text|spk2utt|utt2(spk|typed|confidence)|(clips|wavs)/[\w-]+-\d{4,}\.wav"
)


def settings_of(folder: Path) -> dict[str, Any] | None:
    """Those with which `cut` wrote the folder; None for any other folder."""
    settings = (read_note(folder, "cut") or {}).get("settings")
    return settings if isinstance(settings, dict) else None


def check_replaceable(folder: Path) -> None:
    check_nothing_added(folder, "cut", _EARLY_NAMES.fullmatch)


@dataclass(frozen=True)
class CutFolder:
    """clips: whether every cut gets its own file. settings: what decided its content, to be noted in it."""

    path: Path
    layout: ClipLayout
    clips: bool
    settings: Mapping[str, Any]

    def write(
        self, recordings: Iterable[tuple[Result, Cutting]], skip: Callable[[str], None]
    ) -> Iterator[Cutting]:
        """Gives each cutting that is written. The folder appears, in place of any earlier one, after the last.

        `skip` is told of a recording whose audio cannot be read.
        """
        recordings, to_name = tee(recordings)
        # These characters mean the same in a file's name and in every layout's lists.
        names = file_names(re.sub(r"[^\w-]|^-|^$", "_", result.id) for result, _ in to_name)
        listed: list[ListedCut] = []
        replaces = settings_of(self.path) is not None
        with new_folder(self.path.resolve(), replaces=replaces) as scratch:
            for name, (result, cutting) in zip(names, recordings, strict=True):
                try:
                    listed += list(self._listed(name, result, cutting, scratch))
                except InputError as error:
                    skip(str(error))
                else:
                    yield cutting
            self.layout.write(listed, scratch)
            write_note(scratch, "cut", settings=self.settings)
            if replaces:
                check_replaceable(self.path)

    def _listed(self, name: str, result: Result, cutting: Cutting, scratch: Path) -> Iterator[ListedCut]:
        source = absolute(located(result.audio_filepath or ""))
        shape = plain_wav_shape(source)
        has_clips = self.clips or not self.layout.points_into(shape, result.track)

        @cache
        def audio(channel: int | None) -> Recording:
            """The same part that was verified, so that the times agree however the file is packed."""
            part: dict[str, Any] = {"offset": result.offset or 0.0, "duration": result.duration}
            return load_audio(source, **part, channel=channel, track=result.track, keep_rate=True)

        for number, cut in enumerate(cutting.cuts, 1):
            one = ListedCut(
                id=f"{name}-{number:04}",
                cut=cut,
                recording=f"{name}-all",  # never the id of a clip, which ends in a number
                source=str(source),
                track=result.track,
                clip=None,
                audio=str(source),
                shape=shape,
            )
            yield self._with_clip(one, audio(cut.channel), scratch) if has_clips else one

    def _with_clip(self, one: ListedCut, audio: Recording, scratch: Path) -> ListedCut:
        clip = f"{self.layout.clip_folder}/{one.id}.wav"
        first = round((one.cut.offset - audio.start) * audio.rate)
        (scratch / clip).parent.mkdir(exist_ok=True)
        shape = write_plain_wav(
            scratch / clip, audio[first : first + round(one.cut.duration * audio.rate)], audio.rate
        )
        return replace(one, clip=clip, audio=str(self.path.resolve() / clip), shape=shape)
