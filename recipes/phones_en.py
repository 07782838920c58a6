"""Rebuild the phone network in src/misheard/models/en: python recipes/phones_en.py DATA WORK [sturdy]

With `sturdy`, it goes on from that network to the one in src/misheard/models/en/sturdy, in hard conditions.
The transcribed speech has few voices, so the untranscribed clips, one for each of many speakers, join it with
Whisper's transcriptions. Realignment leaves out of training whatever Whisper got badly wrong.
"""

import json
import subprocess
import sys
from pathlib import Path

from misheard.acoustic.clip import Clip
from misheard.acoustic.decoder import Decoder
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.hub import WHISPER_BASE
from misheard.acoustic.runtime import Runtime
from misheard.audio.decode import load_audio
from misheard.formats.corpora.read import read_corpus
from misheard.io.files import write_text

OPTIONS = {"en": ["--epochs", "4"], "sturdy": ["--from", "en", "--rough", "2", "--epochs", "2"]}


def training_manifest(data: Path) -> str:
    decoder = Decoder(Encoder(WHISPER_BASE, Runtime()))
    lines = []
    for clip in [*read_corpus(data / "transcribed.jsonl"), *read_corpus(data / "untranscribed.jsonl")]:
        text = clip.text
        if text is None:
            text = decoder.decoding(Clip(load_audio(clip.audio))).transcribe()
        row = {"id": clip.id, "audio_filepath": str(clip.audio), "text": text, "speaker": clip.speaker}
        lines.append(json.dumps(row) + "\n")
    return "".join(lines)


def main(data: Path, work: Path, which: str = "en") -> None:
    work.mkdir(parents=True, exist_ok=True)
    manifest = work / "en.jsonl"
    if not manifest.exists():
        write_text(manifest, training_manifest(data / "train"))
    command = ["train", manifest, "--noise", data / "noise/train.jsonl", *OPTIONS[which], "-o", work / which]
    subprocess.run([sys.executable, "-m", "misheard", *command], check=True)
    print(f"Copy {work / which} into src/misheard/models, then run the calibration recipes.")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:3]), *sys.argv[3:])
