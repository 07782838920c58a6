"""Match results with what they are judged against, and account for every record that finds no partner."""

from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from misheard.errors import InputError
from misheard.evaluation.references import Ctm, Labelled, TimedWords, Track, middle, onset
from misheard.records import Failure, Result, Word

Pairs = list[tuple[Labelled, Result]]
Results = list[Result | Failure] | Ctm


@dataclass
class Ledger:
    """The records that no figure includes, and remarks on those that are included.

    failed: the results file reports an error for them.
    unusable: their labels or their result cannot be scored.
    missing: labelled, but without a result.
    unlabelled: results without labels.
    """

    failed: list[Failure] = field(default_factory=list)
    unusable: list[Failure] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    unlabelled: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def sound(self, result: Result | Failure) -> Result | None:
        """The result if it can be scored. Otherwise it is entered here."""
        if isinstance(result, Failure):
            self.failed.append(Failure(id=str(result.id), error=str(result.error)))
        elif flaw := _flaw(result):
            self.unusable.append(
                Failure(id=str(result.id), error=f"{flaw}; give results as misheard wrote them")
            )
        else:
            return result
        return None


def _flaw(result: Result) -> str | None:
    phones = [phone for word in result.words for phone in word.phones]
    if not isinstance(result.slots, dict) or not isinstance(result.slot_confidences, dict | None):
        return "its slots are not an object"
    confidences = [
        result.confidence,
        *(word.confidence for word in result.words if word.confidence is not None),
        *(phone.confidence for phone in phones),
        *(omission.probability for omission in result.omissions),
        *(result.slot_confidences or {}).values(),
    ]
    if not all(_within(value, 1) for value in confidences):
        return "a confidence is not a number from 0 to 1"
    times = [(word.start, word.end) for word in result.words] + [(p.start, p.end) for p in phones]
    if not all(time is None or _within(time, 1e9) for pair in times for time in pair):
        return "a time is not a number of seconds"
    if not all(
        type(gap.before) is int and _within(gap.before, len(result.words)) for gap in result.omissions
    ):
        return "an omission lies outside its text"
    names = [result.audio_filepath or "", result.measure or "", result.speaker or "", result.text]
    names += [word.word for word in result.words] + [phone.phone for phone in phones]
    return None if all(isinstance(name, str) for name in names) else "a word, phone or name is not a string"


def _within(value: Any, most: float) -> bool:
    return type(value) in (int, float) and 0 <= value <= most


def pair_by_id(
    labelled: Sequence[Labelled | Failure], results: Sequence[Result | Failure], ledger: Ledger
) -> Pairs:
    """Records that share an id pair up in order."""
    waiting: dict[str, deque[Result | Failure]] = defaultdict(deque)
    for result in results:
        waiting[str(result.id)].append(result)
    pairs = []
    for row in labelled:
        found = waiting[row.id].popleft() if waiting[row.id] else None
        if isinstance(row, Failure):
            ledger.unusable.append(row)
        elif found is None:
            ledger.missing.append(row.id)
        elif sound := ledger.sound(found):
            pairs.append((row, sound))
    ledger.unlabelled += [name for name, left in waiting.items() for _ in left]
    return pairs


def _names(name: str, audio: str | None) -> list[str]:
    """What a CTM or STM file might call an utterance's recording."""
    paths = [PurePath(audio).stem, PurePath(audio).name] if audio else []
    return [str(name).lower(), *(path.lower() for path in paths)]


def _by_recording(tracks: Collection[Track]) -> dict[str, list[Track]]:
    found = defaultdict(list)
    for track in tracks:
        found[track.recording].append(track)
    return dict(found)


def _track(name: str, audio: str | None, recordings: dict[str, list[Track]]) -> Track | None:
    tracks = next((recordings[found] for found in _names(name, audio) if found in recordings), [])
    if len(tracks) > 1:
        raise InputError(f"{tracks[0].recording} has several channels; compare a CTM file with an STM file")
    return tracks[0] if tracks else None


def by_track(results: Results, tracks: Sequence[Track], ledger: Ledger) -> Ctm:
    """The recognised words of each reference track that can be scored."""
    if not isinstance(results, dict):
        return _results_by_track(results, tracks, ledger)
    known = set(tracks)
    ledger.unlabelled += [str(track) for track in results if track not in known]
    if results and known.isdisjoint(results):
        return {}
    _note_silent([str(track) for track in tracks if track not in results], ledger)
    return {track: results.get(track, []) for track in tracks}


def _results_by_track(results: Sequence[Result | Failure], tracks: Collection[Track], ledger: Ledger) -> Ctm:
    """The words of the results for each reference track that has any. Markup is left out."""
    recordings = _by_recording(tracks)
    found: Ctm = {}
    for result in filter(None, map(ledger.sound, results)):
        try:
            track = _track(result.id, result.audio_filepath, recordings)
        except InputError as error:
            ledger.unusable.append(Failure(id=str(result.id), error=str(error)))
            continue
        if track is None:
            ledger.unlabelled.append(str(result.id))
        else:
            found.setdefault(track, []).extend(_placed(result))
    ledger.missing += [str(track) for track in tracks if track not in found]
    return {track: sorted(words, key=onset) for track, words in found.items()}


def _placed(result: Result) -> list[Word]:
    """The spoken words. One that has no times is put, with no length, beside its neighbour."""
    time = next((word.start for word in result.words if word.start is not None), 0.0)
    words = []
    for word in result.words:
        if word.confidence is not None:
            words.append(replace(word, start=time, end=time) if None in (word.start, word.end) else word)
        time = word.end or time
    return words


def as_result(name: str, words: TimedWords) -> Result:
    """A track's words as a record. Its own confidence means nothing."""
    plain = tuple(word for word in words if isinstance(word, Word))
    if len(plain) < len(words):
        raise InputError(f"{name} has <ALT_BEGIN> alternatives; those are scored only against an STM file")
    return Result(
        id=name, text=" ".join(word.word for word in plain), confidence=1, accepted=True, words=plain
    )


def pair_with_ctm(labelled: Sequence[Labelled | Failure], ctm: Ctm, ledger: Ledger) -> Pairs:
    """A row takes the words of the track that bears its id, or those of its recording in its own time."""
    recordings, used, silent, pairs = _by_recording(ctm), set(), [], []
    for row in labelled:
        if isinstance(row, Failure):
            ledger.unusable.append(row)
            continue
        try:
            track = _track(row.id, row.recording, recordings)
            used.add(track)
            words = ctm[track] if track else []
            if track and track.recording != row.id.lower():
                end = float("inf") if row.duration is None else row.offset + row.duration
                words = [word for word in words if row.offset <= middle(word) < end]
            pairs.append((row, as_result(row.id, words)))
            silent += [] if track else [row.id]
        except InputError as error:
            ledger.unusable.append(Failure(id=row.id, error=str(error)))
    ledger.unlabelled += [str(track) for track in ctm if track not in used]
    _note_silent(silent, ledger)
    return pairs if len(silent) < len(pairs) or not ctm else []


def _note_silent(names: Sequence[str], ledger: Ledger) -> None:
    """CTM cannot tell a recording with no words from one that was never run."""
    if names:
        ledger.notes.append(f"the CTM file has no words for {some(names)}; scored as nothing recognised")


def some(names: Sequence[str], most: int = 5) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
