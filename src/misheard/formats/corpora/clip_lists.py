"""New corpora of clips, in each layout that `cut` writes."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from misheard.audio.plain_wav import WavShape
from misheard.errors import UsageError
from misheard.formats.syntax.json_lines import json_line
from misheard.io.files import write_lines
from misheard.records import Seconds


@dataclass(frozen=True, kw_only=True)
class Cut:
    """A part of a recording. `confidence` is the probability that all of its text is right.

    text: as it was typed. spoken: as it was said, in lower case and without punctuation.
    """

    offset: Seconds
    duration: Seconds
    text: str
    spoken: str
    confidence: float
    speaker: str | None = None
    channel: int | None = None
    language: str | None = None


@dataclass(frozen=True, kw_only=True)
class ListedCut:
    """A cut of the file `source`, which the corpus calls `recording`.

    clip: its own file within the corpus, if it has one.
    audio: the full path of the file that holds it, which is that one or `source`.
    shape: of `audio`, if it is a plain WAV file.
    """

    id: str
    cut: Cut
    recording: str
    source: str
    track: int | None
    clip: str | None
    audio: str
    shape: WavShape | None

    @property
    def audio_id(self) -> str:
        return self.id if self.clip else self.recording

    @property
    def start(self) -> Seconds:
        """Within `audio`."""
        return 0.0 if self.clip else self.cut.offset

    @property
    def facts(self) -> dict[str, Any]:
        """What every layout that has room for it says of a cut, beside its audio and its typed text."""
        facts = {name: getattr(self.cut, name) for name in ("spoken", "confidence", "speaker", "language")}
        if self.clip:
            facts |= {"source": self.source, "source_offset": self.cut.offset}
            facts |= {"source_channel": self.cut.channel, "source_track": self.track}
        return _set_only(facts)


def _set_only(row: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in row.items() if value is not None}


def _write_manifest(listed: Sequence[ListedCut], folder: Path) -> None:
    def row(one: ListedCut) -> dict[str, Any]:
        part = {} if one.clip else _set_only({"offset": one.cut.offset, "channel": one.cut.channel})
        place = {"id": one.id, "audio_filepath": one.clip or one.source, **part}
        return place | {"duration": one.cut.duration, "text": one.cut.text} | one.facts

    write_lines(folder / "manifest.jsonl", (json_line(row(one)) for one in listed))


def _write_hugging_face(listed: Sequence[ListedCut], folder: Path) -> None:
    """Every row has every column, since `datasets` takes a table's columns from its first rows."""
    columns = dict.fromkeys(name for one in listed for name in one.facts)
    rows = (
        {"file_name": one.clip, "id": one.id, "text": one.cut.text} | columns | one.facts for one in listed
    )
    write_lines(folder / "metadata.jsonl", map(json_line, rows))


def _write_ljspeech(listed: Sequence[ListedCut], folder: Path) -> None:
    """The format has no way to quote a bar."""
    rows = ((one.id, one.cut.text, one.cut.spoken) for one in listed)
    write_lines(
        folder / "metadata.csv", ("|".join(cell.replace("|", "¦") for cell in row) + "\n" for row in rows)
    )


def _write_kaldi(listed: Sequence[ListedCut], folder: Path) -> None:
    """Kaldi needs utterances to sort as their speakers do. So each id starts with its speaker and a hyphen."""
    files: dict[str, dict[str, str]] = {
        name: {} for name in ("wav.scp", "segments", "text", "utt2spk", "utt2typed", "utt2confidence")
    }
    by_speaker = defaultdict(list)
    for one in listed:
        speaker = re.sub(r"\W", "_", one.cut.speaker or one.id.rpartition("-")[0])
        name = f"{speaker}-{one.id}"
        files["wav.scp"][one.audio_id] = one.audio
        files["segments"][name] = f"{one.audio_id} {one.start:.3f} {one.start + one.cut.duration:.3f}"
        files["text"][name], files["utt2typed"][name] = one.cut.spoken, one.cut.text
        files["utt2spk"][name], files["utt2confidence"][name] = speaker, f"{one.cut.confidence:f}"
        by_speaker[speaker].append(name)
    files["spk2utt"] = {speaker: " ".join(sorted(names)) for speaker, names in by_speaker.items()}
    for file, lines in files.items():
        write_lines(folder / file, (f"{key} {lines[key]}\n" for key in sorted(lines)))


def _write_lhotse(listed: Sequence[ListedCut], folder: Path) -> None:
    def supervision(one: ListedCut) -> dict[str, Any]:
        custom = one.facts
        own: dict[str, Any] = {name: custom.pop(name) for name in ("speaker", "language") if name in custom}
        part = {"recording_id": one.audio_id, "start": one.start, "duration": one.cut.duration, "channel": 0}
        return {"id": one.id, **part, "text": one.cut.text, **own, "custom": custom}

    recordings = {
        one.audio_id: {
            "id": one.audio_id,
            "sources": [{"type": "file", "channels": [0], "source": one.audio}],
            "sampling_rate": one.shape.rate,
            "num_samples": one.shape.samples,
            "duration": one.shape.samples / one.shape.rate,
            "channel_ids": [0],
        }
        for one in listed
        if one.shape
    }
    write_lines(folder / "recordings.jsonl.gz", map(json_line, recordings.values()))
    write_lines(folder / "supervisions.jsonl.gz", (json_line(supervision(one)) for one in listed))


@dataclass(frozen=True)
class ClipLayout:
    """points_into: whether the lists can name a part of a recording, given its shape as a plain WAV file and the
    track that was picked. If they cannot, each cut gets a file in `clip_folder`.
    """

    write: Callable[[Sequence[ListedCut], Path], None]
    points_into: Callable[[WavShape | None, int | None], bool]
    clip_folder: str = "clips"


_LAYOUTS = {
    "manifest": ClipLayout(_write_manifest, lambda shape, track: track is None),
    "ljspeech": ClipLayout(_write_ljspeech, lambda shape, track: False, "wavs"),
    "kaldi": ClipLayout(_write_kaldi, lambda shape, track: shape is not None),
    "lhotse": ClipLayout(_write_lhotse, lambda shape, track: shape is not None),
    "huggingface": ClipLayout(_write_hugging_face, lambda shape, track: False),
}


def clip_layout(name: str) -> ClipLayout:
    if (layout := _LAYOUTS.get(re.sub(r"[\W_]", "", name.lower()))) is None:
        raise UsageError(f"unknown --layout {name!r}; use {', '.join(_LAYOUTS)}")
    return layout
