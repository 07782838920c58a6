"""DATA/commands and DATA/digits-8k: single words, half of them outside the grammar."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from misheard.io.files import read_text

from .choice import drawn
from .corpora import Corpora, Corpus
from .output import Clip, SetFolder
from .reading import samples_of

SPEECH_COMMANDS = Corpus("Speech Commands", "testing_list.txt")
SPOKEN_DIGITS = Corpus("the Free Spoken Digit Dataset", "recordings/0_jackson_0.wav")
INSIDE = ("yes", "no", "up", "left", "on", "zero", "five")
OUTSIDE = ("down", "right", "off", "stop", "go", "one", "eight")
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_EACH_INSIDE, _EACH_OUTSIDE, _OTHER_WORDS = 60, 45, 105
_TAKES = {"dev": range(8, 12), "test": range(8)}


def build_words(corpora: Corpora, folder: SetFolder) -> None:
    """The splits are drawn from the publisher's own, which share no speaker."""
    root = corpora.find(SPEECH_COMMANDS)
    for split, listing in (("dev", "validation_list.txt"), ("test", "testing_list.txt")):
        words = {file: file.partition("/")[0] for file in read_text(root / listing).split()}
        files = drawn((file for file, word in words.items() if word not in INSIDE + OUTSIDE), _OTHER_WORDS)
        for wanted in INSIDE + OUTSIDE:
            count = _EACH_INSIDE if wanted in INSIDE else _EACH_OUTSIDE
            files += drawn((file for file, word in words.items() if word == wanted), count)
        folder.manifest(split, folder.clips(split, drawn(files, len(files)), partial(_word, root)))
    write_grammar(folder, INSIDE)


def _word(root: Path, file: str) -> Clip:
    word, take = file.partition("/")[0], Path(file).stem
    fields = {"id": f"{word}-{take}", "speaker": take.partition("_")[0], "text": word}
    return samples_of(root / file), fields | {"in_grammar": word in INSIDE}


def build_digits(corpora: Corpora, folder: SetFolder) -> None:
    root = corpora.find(SPOKEN_DIGITS) / "recordings"
    for split, takes in _TAKES.items():
        names = [path.stem for take in takes for path in root.glob(f"[0-9]_*_{take}.wav")]
        folder.manifest(
            split, folder.clips(split, drawn(names, len(names)), partial(_digit, root), rate=8000)
        )
    write_grammar(folder, DIGITS[::2])


def _digit(root: Path, name: str) -> Clip:
    digit = int(name[0])
    return samples_of(root / f"{name}.wav"), {"text": DIGITS[digit], "in_grammar": digit % 2 == 0}


def write_grammar(folder: SetFolder, words: Sequence[str]) -> None:
    folder.file("grammar.txt", "\n".join(words) + "\n")
