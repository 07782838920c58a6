"""A folder of recordings: with texts of the same names, with LibriSpeech's lists, or with none."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.layout import Corpus, Item, copy_text, distinct, link_audio
from misheard.formats.hints import Hints
from misheard.formats.syntax.names import is_audio_name
from misheard.formats.transcripts.read import FORMATS, read_transcript
from misheard.io.files import DETECT, read_bytes, read_text, write_lines
from misheard.records import Failure, Utterance

# Where a recording has several texts, these come first, in this order.
_PREFERRED = (".lab", ".textgrid", ".txt", ".docx", ".srt", ".vtt", ".stm", ".ctm", ".json")
_TEXT_SUFFIXES = (*_PREFERRED, *(suffix for one in FORMATS for suffix in one.suffixes))
_LIST_SUFFIX = ".trans.txt"
# Multilingual LibriSpeech, AISHELL and others have one list, of an id and a text on each line, for many folders.
_SHARED_LIST = re.compile(r"(?:.*transcript.*\.txt|text(?:\.txt)?)", re.I)
_MICROPHONE = re.compile(r"_mic\d$")  # VCTK's
_NO_TEXT = "has no transcript beside it; add one of the same name, such as a .txt, .lab, .TextGrid or .srt"


@dataclass(frozen=True, slots=True)
class Pair:
    """`line` is the recording's own line, if `text` is a list for many."""

    audio: Path | None
    text: Path | None
    line: str | None = None


def files_in(folder: Path) -> list[Path]:
    """In order, through links but never twice, and without what systems hide there."""
    found, seen = [], set()
    for place, folders, files in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(place)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        found += [Path(place, name) for name in sorted(files) if not name.startswith((".", "~$"))]
    return found


def paired(files: Sequence[Path], hints: Hints) -> list[Pair]:
    """Each recording with its text; then the texts that surely lack a recording."""
    recordings = [path for path in files if is_audio_name(path.name)]
    texts = [
        path
        for path in files
        if path.suffix.lower() in _TEXT_SUFFIXES and not path.name.endswith(_LIST_SUFFIX)
    ]
    texts.sort(key=lambda path: _TEXT_SUFFIXES.index(path.suffix.lower()))
    own_texts = _own_texts(recordings, texts)
    lines = {
        (path.parent, name): pair
        for path in files
        if path.name.endswith(_LIST_SUFFIX)
        for name, pair in _listed(path, hints).items()
    }
    shared = {} if lines or any(own_texts) else _shared_lines(files, recordings, hints)
    pairs = []
    for audio, text in zip(recordings, own_texts, strict=True):
        listed = lines.pop((audio.parent, audio.stem), None) or shared.pop(audio.stem, None)
        pairs.append(replace(listed, audio=audio) if listed else Pair(audio, text))
    used = {pair.text for pair in pairs}
    strays = (path for path in texts if path.suffix == ".lab" and path not in used)
    return [*pairs, *lines.values(), *shared.values(), *(Pair(None, path) for path in strays)]


def _key(name: str) -> str:
    """A Mac spells the accents in a file's name otherwise than the rest do."""
    return unicodedata.normalize("NFC", name).casefold()


def _own_texts(recordings: Sequence[Path], texts: Sequence[Path]) -> list[Path | None]:
    beside: dict[tuple[Path, str], Path] = {}
    for path in texts:
        beside.setdefault((path.parent, _key(path.stem)), path)
    anywhere: dict[str, list[Path]] = {}
    for (_, stem), path in beside.items():
        anywhere.setdefault(stem, []).append(path)
    owned = Counter(_key(path.stem) for path in recordings)
    # talk.en.vtt, talk.wav.txt and talk.normalized.txt go with talk.wav, unless they have audio of their own.
    for path in texts:
        if _key(path.stem) not in owned:
            beside.setdefault((path.parent, _key(Path(path.stem).stem)), path)

    def text_of(audio: Path) -> Path | None:
        stem = _key(audio.stem)
        for name in (stem, _MICROPHONE.sub("", stem)):
            elsewhere = anywhere.get(name, []) if owned[stem] == 1 else []
            if found := beside.get((audio.parent, name), elsewhere[0] if len(elsewhere) == 1 else None):
                return found
        return None

    return list(map(text_of, recordings))


def _listed(path: Path, hints: Hints) -> dict[str, Pair]:
    pairs: dict[str, Pair] = {}
    for number, line in enumerate(map(str.strip, read_text(path, hints.encoding or DETECT).split("\n")), 1):
        if line and pairs.setdefault(name := line.split(None, 1)[0], Pair(None, path, line)).line != line:
            raise InputError(f"{path}:{number}: repeats the id {name[:60]!r}; keep one of its lines")
    return pairs


def _shared_lines(files: Sequence[Path], recordings: Sequence[Path], hints: Hints) -> dict[str, Pair]:
    """From the lists that name any of the recordings, if no two of those have one name."""
    names = {path.stem for path in recordings}
    lines: dict[str, Pair] = {}
    for path in files if len(names) == len(recordings) else ():
        if _SHARED_LIST.fullmatch(path.name):
            first_words = re.findall(rb"^(?:\xef\xbb\xbf)?(\S+)\s", read_bytes(path), re.M)
            if not names.isdisjoint(map(os.fsdecode, first_words)):
                lines |= _listed(path, hints)
    return lines


def open_folder(folder: Path, pairs: Sequence[Pair], hints: Hints) -> Corpus:
    places = [_place(pair).relative_to(folder) for pair in pairs]
    names = distinct(
        [place.stem for place in places],
        [(place.parent / place.stem).as_posix() for place in places],
        [place.as_posix() for place in places],
    )
    items = list(_items(folder, pairs, names, hints))
    return Corpus(items, partial(_write_part, folder, pairs), _NO_TEXT)


def _place(pair: Pair) -> Path:
    text = pair.text or Path()
    return pair.audio or (
        text.parent / f"{pair.line.split()[0].replace('/', '_')}.flac" if pair.line else text
    )


def _items(folder: Path, pairs: Sequence[Pair], names: Sequence[str], hints: Hints) -> Iterator[Item]:
    for pair, name in zip(pairs, names, strict=True):
        if pair.audio is None:
            yield Failure(
                id=name, error=f"{pair.text}: there is no recording for {name!r}; add it, or drop the text"
            )
        elif pair.line:
            text = "".join(pair.line.split(None, 1)[1:])
            yield Utterance(id=name, audio=pair.audio, text=text, speaker=_listed_speaker(pair.audio, folder))
        else:
            try:
                yield _utterance(pair.audio, pair.text, name, folder, hints)
            except InputError as error:
                yield Failure(id=name, error=str(error))


def _listed_speaker(audio: Path, folder: Path) -> str | None:
    """LibriSpeech's names open with the speaker's number."""
    if found := re.fullmatch(r"(\d+)[-_]\d+[-_]\w+", audio.stem):
        return found[1]
    return audio.parent.name if audio.parent != folder else None


def _utterance(audio: Path, text: Path | None, name: str, folder: Path, hints: Hints) -> Utterance:
    """As in MFA, a recording's folder names its speaker."""
    read = partial(read_transcript, tier=hints.tier, encoding=hints.encoding, recording=audio.stem)
    document = read(text) if text else None
    named = document is not None and any(cue.speaker for cue in document.cues)
    by_folder = audio.parent != folder and (text is None or text.parent.name == audio.parent.name)
    return Utterance(
        id=name,
        audio=audio,
        text=document.text if document else None,
        speaker=document.speaker if document and named else audio.parent.name if by_folder else None,
        document=document,
    )


def _write_part(root: Path, pairs: Sequence[Pair], part: Sequence[int], folder: Path) -> None:
    lists: dict[Path, list[str]] = {}
    for pair in (pairs[index] for index in part):
        if pair.audio:
            link_audio(pair.audio, folder / pair.audio.relative_to(root))
        if pair.text and pair.line:
            lists.setdefault(folder / pair.text.relative_to(root), []).append(pair.line + "\n")
        elif pair.text:
            copy_text(pair.text, folder / pair.text.relative_to(root))
    for path, lines in lists.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_lines(path, lines)
