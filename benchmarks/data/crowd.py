"""DATA/librispeech: read speech, with correct texts and with the errors of crowd workers and of Whisper."""

from .choice import SPLITS, listed
from .corpora import Corpora
from .crowd_texts import CrowdTexts
from .librispeech import LibriSpeech
from .output import SetFolder
from .whisper_texts import recognised


def build(corpora: Corpora, folder: SetFolder) -> None:
    with folder.if_available():
        speech, typed = LibriSpeech(corpora, "test-clean"), CrowdTexts(corpora, "test-clean", folder)
        for split in SPLITS:
            rows = folder.clips(split, listed("librispeech", split), speech.clip)
            folder.manifest(f"{split}.reference", rows)
            folder.manifest(f"{split}.crowd", typed.labelled(rows))
            folder.manifest(f"{split}.several", typed.several(rows))
            if split == "test":
                folder.manifest("test.whisper", recognised(corpora, folder.path, rows))
    with folder.if_available():
        speech = LibriSpeech(corpora, "test-other")
        if typed := CrowdTexts(corpora, "test-other", folder):
            rows = folder.clips("other", listed("librispeech", "other"), speech.clip)
            folder.manifest("other.crowd", typed.labelled(rows))
