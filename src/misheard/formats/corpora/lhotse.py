"""Lhotse's manifests: cuts, or supervisions with their recordings. Results are written as supervisions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.kaldi import rooted
from misheard.formats.corpora.layout import Corpus, Item, ListFile
from misheard.formats.corpora.manifest_rows import language_of
from misheard.formats.corpora.pipelines import converted_file
from misheard.formats.results.marks import end_of, placed, recording_names
from misheard.formats.syntax.json_lines import Row, json_line, read_rows, row_id
from misheard.formats.syntax.json_values import Fields
from misheard.io.files import write_lines
from misheard.records import Failure, Result, Utterance

Object = dict[str, Any]
_HARMLESS_TRANSFORMS = ("Resample", "Volume", "LoudnessNormalization")


@dataclass(frozen=True, slots=True)
class _Entry:
    """One utterance: the row that it is in, and what it is made of."""

    number: int
    row: Object | InputError
    recording: Any = None
    supervision: Any = None


def lhotse_kind(rows: Sequence[Row]) -> str | None:
    row = next((row for _, row in rows if isinstance(row, dict)), {})
    if "audio_filepath" in row:
        return None
    if "supervisions" in row or "tracks" in row:
        return "cuts"
    if row.keys() >= {"recording_id", "start", "duration"}:
        return "supervisions"
    return "recordings" if "sources" in row else None


def lhotse_corpus(file: ListFile) -> Corpus | None:
    path, rows = file.path, file.rows
    if rows is None or file.hints.audio_column or not (kind := lhotse_kind(rows)):
        return None
    recordings_path = None
    if kind == "recordings" and (partner := _partner(path, kind, "supervisions")):
        recordings_path, recordings, path, kind = path, rows, partner, "supervisions"
        rows = list(read_rows(path))
    elif kind == "supervisions":
        if not (recordings_path := _partner(path, kind, "recordings")):
            raise InputError(
                f'{path}: has no recordings beside it; add them, with "recordings" for "supervisions" in the name'
            )
        recordings = list(read_rows(recordings_path))
    if recordings_path:
        by_id = {str(row.get("id")): row for _, row in recordings if isinstance(row, dict)}
        entries = [
            _Entry(
                number, row, by_id.get(str(row.get("recording_id"))) if isinstance(row, dict) else None, row
            )
            for number, row in rows
        ]
    elif kind == "cuts":
        entries = [entry for number, row in rows for entry in _cut_entries(number, row)]
    else:
        entries = [_Entry(number, row, row) for number, row in rows]
    if not entries:
        raise InputError(f"{path}: is empty; write one JSON object for each utterance")
    find = AudioFinder(path.parent, _audio_names(entries))
    items = [_item(entry, kind, find, path) for entry in entries]

    def write_part(part: Sequence[int], folder: Path) -> None:
        own_rows, own_recordings = _rows_of([entries[index] for index in part], kind, find)
        _write(folder / path.name, own_rows)
        if recordings_path:
            _write(folder / recordings_path.name, own_recordings)

    return Corpus(items, write_part, 'has no supervision with a "text"; add one')


def _partner(path: Path, own: str, other: str) -> Path | None:
    """The file named likewise, with any of Lhotse's suffixes."""
    stem = path.name.partition(".json")[0].replace(own, other)
    candidates = (path.with_name(stem + suffix) for suffix in (".jsonl.gz", ".jsonl", ".json", ".json.gz"))
    return next((one for one in candidates if own in path.name and one.exists()), None)


def _cut_entries(number: int, row: Object | InputError) -> Iterator[_Entry]:
    if isinstance(row, InputError):
        yield _Entry(number, row)
        return
    listed = row.get("supervisions")
    for supervision in listed if listed and isinstance(listed, list) else [None]:
        yield _Entry(number, row, row.get("recording"), supervision)


def _audio_names(entries: Sequence[_Entry]) -> Iterator[str]:
    for entry in entries:
        with suppress(InputError):
            yield _source(Fields(entry.recording), None)[0]


def _item(entry: _Entry, kind: str, find: AudioFinder, path: Path) -> Item:
    if isinstance(entry.row, InputError):
        return Failure(id=str(entry.number), error=str(entry.row))
    name = row_id(entry.supervision if isinstance(entry.supervision, dict) else entry.row, entry.number)
    try:
        if entry.recording is None:
            fix = "save mixed or padded cuts as audio first" if kind == "cuts" else "add it to the recordings"
            raise InputError(f"has no recording of its own; {fix}")
        recording, said = Fields(entry.recording), Fields(entry.supervision or {})
        cut = Fields(entry.row if kind == "cuts" else {})
        file, channel = _source(recording, said.get("channel") if "channel" in said else cut.get("channel"))
        # A supervision in a cut counts from the cut's start, and may begin before it.
        offset = (cut.seconds("start") or 0.0) + (said.number("start") or 0.0)
        duration = (said if entry.supervision else cut).seconds("duration")
        return Utterance(
            id=name,
            audio=find(file),
            text=said.text("text"),
            offset=round(max(offset, 0.0), 6),
            duration=duration and round(max(duration + min(offset, 0.0), 0.0), 6),
            speaker=said.label("speaker"),
            channel=channel,
            language=language_of(said),
            recording=recording.label("id"),
        )
    except InputError as error:
        return Failure(id=name, error=f"{path}:{entry.number}: {error}")


def _source(recording: Fields, wanted: Any) -> tuple[str, int | None]:
    """The file that holds Lhotse's channel `wanted`, and that channel's number in it."""
    for transform in recording.children("transforms"):
        if transform.get("name") not in _HARMLESS_TRANSFORMS:
            raise InputError(
                "its recording is transformed on the fly; save the transformed audio and list that"
            )
    asked = _channels(wanted)
    wanted = asked[0] if len(asked) == 1 else None
    for source in recording.children("sources"):
        held = _channels(source.get("channels")) or [0]
        if wanted is not None and wanted not in held:
            continue
        channel = held.index(wanted) + 1 if len(held) > 1 and wanted in held else None
        if source.get("type") == "command":
            file, picked = converted_file(source.text("source") or "")
            return file, picked or channel
        if source.get("type") not in ("file", "url") or not (file := source.text("source") or ""):
            raise InputError("its audio is not in a file; save the audio and list that")
        return file, channel
    raise InputError('its recording has no source for its channel; add that channel\'s file to "sources"')


def _channels(value: Any) -> list[int]:
    listed = value if isinstance(value, list) else [value]
    return [
        int(number) for one in listed if (number := Fields({"channel": one}).number("channel")) is not None
    ]


def _rows_of(entries: Sequence[_Entry], kind: str, find: AudioFinder) -> tuple[list[Object], list[Object]]:
    """The rows, and their recordings. A cut goes to each side that has any of its supervisions, with only those."""
    rows: dict[int, Object] = {}
    recordings: dict[str, Object] = {}
    for entry in entries:
        if isinstance(entry.row, InputError):
            continue
        rows.setdefault(entry.number, entry.row)
        if isinstance(entry.recording, dict):
            recording = _rooted(entry.recording, find)
            recordings[str(recording.get("id"))] = recording
            if kind == "recordings":
                rows[entry.number] = recording
            elif kind == "cuts":
                earlier = [] if rows[entry.number] is entry.row else rows[entry.number]["supervisions"]
                supervisions = [*earlier, *filter(None, [entry.supervision])]
                rows[entry.number] = entry.row | {"recording": recording, "supervisions": supervisions}
    return list(rows.values()), list(recordings.values())


def _rooted(recording: Object, find: AudioFinder) -> Object:
    def moved(source: Any) -> Any:
        if not (isinstance(source, dict) and isinstance(source.get("source"), str)):
            return source
        kind = source.get("type")
        whole = rooted(source["source"], kind == "command", find) if kind in ("file", "command") else None
        return source | {"source": whole or source["source"]}

    sources = recording.get("sources")
    return recording | {"sources": list(map(moved, sources))} if isinstance(sources, list) else recording


def _write(path: Path, rows: list[Object]) -> None:
    """Lhotse goes by the suffix: .json is one list."""
    write_lines(path, map(json_line, rows if ".jsonl" in path.name else [rows]))


def supervision_lines(outcomes: Iterable[Result | Failure], _threshold: float) -> Iterator[str]:
    """With alignments whose scores are our confidences. A failure has no times, and so no supervision."""
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    for name, result in zip(recording_names(results), results, strict=True):
        start = result.offset or 0.0
        supervision = {
            "id": result.id or name,
            "recording_id": name,
            "start": start,
            "duration": round(end_of(result) - start, 6),
            "channel": (result.channel or 1) - 1,
            "text": result.text,
            "speaker": result.speaker,
            "custom": {"confidence": result.confidence, "accepted": result.accepted},
            "alignment": _alignment(result),
        }
        yield json_line({key: value for key, value in supervision.items() if value is not None})


def _alignment(result: Result) -> dict[str, list[Any]]:
    words = [
        [word.word, start, round(end - start, 6), word.confidence]
        for word, start, end in placed(result)
        if word.confidence is not None
    ]
    phones = [
        [phone.phone, phone.start, round(phone.end - phone.start, 6), phone.confidence]
        for word in result.words
        for phone in word.phones
        if phone.start is not None and phone.end is not None
    ]
    levels: dict[str, list[Any]] = {"word": words} | ({"phone": phones} if phones else {})
    return {name: sorted(items, key=lambda item: item[1]) for name, items in levels.items()}
