"""Writes one set's folder, and keeps account of what it lacks."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
import soxr

from misheard.errors import InputError
from misheard.io.files import atomic_path, unwritable, write_text
from misheard.io.progress import tracked
from misheard.records import SAMPLE_RATE, Floats

from .corpora import Unavailable

Clip = tuple[Floats, dict]
"""The samples, and the fields of the manifest's row. An `id` among them renames the clip."""
_BIT_RATE = 32_000


class SetFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.has_failed = path, False
        self.manifests: dict[str, int] = {}
        self._notes: list[str] = []
        self._left_out: list[str] = []

    def clips(
        self, folder: str, names: Iterable[str], read: Callable[[str], Clip], rate: int = SAMPLE_RATE
    ) -> list[dict]:
        """Writes each clip that can be read, and gives its row."""
        rows, names = [], list(names)
        for name in tracked(names, f"{self.path.name}/{folder}", len(names)):
            try:
                samples, fields = read(name)
                if not len(samples):
                    raise InputError(f"{name}: has no audio")
            except InputError as error:
                self._left_out.append(str(error))
                continue
            name = fields.get("id", name)
            audio = f"{folder}/{name}.opus"
            write_opus(self._place(audio), samples, rate)
            duration = round(len(samples) / SAMPLE_RATE, 3)
            rows.append({"id": name, "audio_filepath": audio, "duration": duration} | fields)
        return rows

    def manifest(self, name: str, rows: Iterable[dict]) -> None:
        if lines := [json.dumps(row, ensure_ascii=False) + "\n" for row in rows]:
            self.file(f"{name}.jsonl", "".join(lines))
            self.manifests[name] = len(lines)

    def file(self, name: str, text: str) -> None:
        write_text(self._place(name), text)

    @contextmanager
    def if_available(self) -> Iterator[None]:
        """Around a part that the rest of the set can do without."""
        try:
            yield
        except Unavailable as reason:
            self.note(str(reason))

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def notes(self) -> list[str]:
        if not (count := len(self._left_out)):
            return self._notes
        which = "a clip" if count == 1 else f"{count:,} clips. The first"
        return [*self._notes, f"left out {which}: {self._left_out[0]}"]

    def outcome(self) -> str:
        if self.has_failed or not self.manifests:
            return "failed" if self.has_failed else "skipped"
        counts = ", ".join(f"{name} {count:,}" for name, count in self.manifests.items())
        return f"built{' in part' if self.notes() else ''} ({counts})"

    def _place(self, name: str) -> Path:
        path = self.path / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise unwritable(path.parent, error) from None
        return path


def write_opus(path: Path, samples: Floats, rate: int = SAMPLE_RATE) -> None:
    """The same samples give the same bytes."""
    samples = samples / max(np.abs(samples).max(), 1)
    if rate != SAMPLE_RATE:
        samples = soxr.resample(samples, SAMPLE_RATE, rate)
    frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), format="flt", layout="mono")
    frame.sample_rate = rate
    with atomic_path(path) as scratch, av.open(scratch, "w", "ogg", options={"fflags": "bitexact"}) as file:
        stream = file.add_stream("libopus", rate=rate, layout="mono")
        stream.bit_rate = _BIT_RATE
        file.mux([*stream.encode(frame), *stream.encode(None)])
