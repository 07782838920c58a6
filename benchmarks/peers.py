"""The tools that we compare with, on a manifest: PEERS/bin/python benchmarks/peers.py TOOL MANIFEST THREADS OUTPUT

TOOL is `whisperx` (its aligner alone) or `faster-whisper` (base, int8, greedy, with word times). They live in an
environment of their own: python -m venv PEERS; PEERS/bin/pip install whisperx faster-whisper
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from faster_whisper import WhisperModel, decode_audio

WHISPER = "openai/whisper-base"
Words = list[tuple[str, float]]


def load_aligner(threads: int) -> tuple[Callable, dict]:
    """WhisperX's English network, and what its `align` needs to know about it."""
    import torch
    from nltk.tokenize import PunktSentenceTokenizer
    from whisperx import alignment

    torch.set_num_threads(threads)
    # Its sentence splitter is a separate download, and the texts have no punctuation to split at.
    alignment.nltk_load = lambda _: PunktSentenceTokenizer()
    # The same weights as its default, from the hub instead of torchaudio's site.
    return alignment.load_align_model("en", "cpu", model_name="facebook/wav2vec2-base-960h")


def aligned_words(text: str, audio: np.ndarray, network: Callable, facts: dict) -> list[dict]:
    from whisperx import alignment

    segment = {"text": text, "start": 0, "end": len(audio) / 16000}
    return alignment.align([segment], network, facts, audio, "cpu")["word_segments"]


def whisperx(threads: int, work: Path) -> Callable[[dict], Words]:
    network, facts = load_aligner(threads)

    def align(row: dict) -> Words:
        words = aligned_words(row["text"], decode_audio(row["audio_filepath"]), network, facts)
        return [(word["word"], word.get("score", 0.0)) for word in words]

    return align


def load_whisper(threads: int, work: Path) -> WhisperModel:
    if not (folder := work / "faster-whisper-base").exists():
        from ctranslate2.converters import TransformersConverter

        TransformersConverter(WHISPER, copy_files=["tokenizer.json"]).convert(
            str(folder), quantization="int8"
        )
    return WhisperModel(str(folder), device="cpu", compute_type="int8", cpu_threads=threads)


def faster_whisper(threads: int, work: Path) -> Callable[[dict], Words]:
    model = load_whisper(threads, work)

    def transcribe(row: dict) -> Words:
        segments, _ = model.transcribe(
            row["audio_filepath"], language="en", beam_size=1, word_timestamps=True
        )
        return [(word.word.strip(), word.probability) for segment in segments for word in segment.words]

    return transcribe


def main(tool: str, manifest: Path, threads: int, output: Path) -> None:
    words_of = {"whisperx": whisperx, "faster-whisper": faster_whisper}[tool](threads, output.parent)
    with output.open("w", encoding="utf-8") as file:
        for row in map(json.loads, manifest.read_text(encoding="utf-8").splitlines()):
            words = [
                {"word": word, "start": None, "end": None, "confidence": float(score)}
                for word, score in words_of(row)
            ]
            record = {
                "format": 1,
                "id": row["id"],
                "text": " ".join(word["word"] for word in words),
                "words": words,
            }
            file.write(json.dumps(record | {"confidence": 1.0, "accepted": True}) + "\n")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
