"""What faster-whisper (base, int8, greedy) makes of the clips, with its own times and probabilities."""

from collections.abc import Iterator
from pathlib import Path

from .corpora import Corpora, Corpus, Unavailable
from .reading import samples_of
from .texts import labelled

MODEL = Corpus("faster-whisper's model for test.whisper", "faster-whisper-base/model.bin")


def recognised(corpora: Corpora, folder: Path, rows: list[dict]) -> Iterator[dict]:
    weights = corpora.find(MODEL) / MODEL.landmark
    try:
        from faster_whisper import WhisperModel
    except ImportError:
        raise Unavailable("needs faster-whisper for test.whisper: pip install faster-whisper") from None
    model = WhisperModel(str(weights.parent), device="cpu", compute_type="int8")
    for row in rows:
        samples = samples_of(folder / row["audio_filepath"])
        # Any other temperature would draw unseeded samples.
        segments, _ = model.transcribe(
            samples, language="en", beam_size=1, temperature=0, word_timestamps=True
        )
        words = [
            {
                "word": word.word.strip(),
                "start": round(float(word.start), 2),
                "end": round(float(word.end), 2),
                "probability": round(float(word.probability), 4),
            }
            for segment in segments
            for word in segment.words
        ]
        yield labelled(row, " ".join(word["word"] for word in words)) | {"words": words}
