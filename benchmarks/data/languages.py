"""DATA/languages: a hundred Common Voice clips in each of 36 languages, with planted errors in twelve."""

from pathlib import Path

from misheard.calibration.misspelling import words_by_frequency
from misheard.text.lexicon import Lexicon

from .choice import SPLITS, drawn, seed_of
from .common_voice import sentences
from .corpora import Corpora, Corpus, Unavailable
from .output import Clip, SetFolder
from .reading import samples_of
from .texts import planted

MEASURED = "es fr de pt it ru tr id ar ja zh rw".split()  # noqa: SIM905
TRAINED_ONLY = "br ca cy eo et eu fa fi ga hi hu ka kab ky lt lv mn mt ro sl ta th tt vi".split()  # noqa: SIM905
LOCALES = {"zh": "zh-TW", "ga": "ga-IE"}
_SPLIT_OF = ["train"] * 30 + ["dev"] * 25 + ["test"] * 45
_REPLACED = 0.085


def build(corpora: Corpora, folder: SetFolder) -> None:
    rows: dict[str, list[dict]] = {"train": [], "dev": [], "test": []}
    absent = []
    for language in MEASURED + TRAINED_ONLY:
        landmark = f"{(locale := LOCALES.get(language, language))}/test.tsv"
        try:
            table = corpora.find(Corpus("Common Voice", landmark)) / landmark
        except Unavailable:
            absent.append(locale)
            continue
        for split, own in _language(language, table, folder).items():
            rows[split] += own
    if absent:
        folder.note(f"needs Common Voice: found no LOCALE/test.tsv for {' '.join(absent)}")
    folder.manifest("train", rows["train"])
    for split in SPLITS:
        folder.manifest(f"{split}.planted", rows[split])


def _language(language: str, table: Path, folder: SetFolder) -> dict[str, list[dict]]:
    clips = {file: (speaker, text) for file, speaker, text in sentences(table) if text.strip()}
    shares = _SPLIT_OF if language in MEASURED else ["train"] * len(_SPLIT_OF)
    numbers: dict[str, int] = {}

    def read(file: str) -> Clip:
        speaker, text = clips[file]
        number = numbers.setdefault(speaker, len(numbers))
        fields = {"id": Path(file).stem, "language": language, "speaker": f"{language}{number}", "text": text}
        return samples_of(table.with_name("clips") / file), fields

    rows = {}
    for split in dict.fromkeys(shares):
        # All of a speaker's clips fall to one split.
        own = (
            file for file, (speaker, _) in clips.items() if shares[seed_of(speaker) % len(shares)] == split
        )
        rows[split] = folder.clips(language, drawn(own, shares.count(split)), read)
    if language in MEASURED:
        lexicon = Lexicon(language)
        words = words_by_frequency((text for _, text in clips.values()), lexicon)
        rows |= {split: list(planted(rows[split], "ab", _REPLACED, lexicon, words)) for split in SPLITS}
    return rows
