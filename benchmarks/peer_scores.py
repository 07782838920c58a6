"""A peer's scores for given texts: PEERS/bin/python benchmarks/peer_scores.py WAY MANIFEST WORK OUTPUT

comparison.py runs this, in the environment that peers.py describes. WAY is `aligned`, `forced` or `transcribed`.
A network hears each recording once, on one thread, however many texts it has. A stopped run goes on where it was.

Each line of OUTPUT is one recording:

    audio_filepath
    cpu_seconds: for the recording and its first text, with the model loaded.
    scores: by transcript id, the [start, end, score] of each scored stretch of characters in its text.
        The way `transcribed` gives instead the [word, probability] of each word that it recognised.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from faster_whisper import decode_audio
from faster_whisper.audio import pad_or_trim
from faster_whisper.tokenizer import Tokenizer
from peers import aligned_words, load_aligner, load_whisper

Pieces = list[tuple[int, int, float]]
# Hears a recording in a language, and returns what scores a text against it.
Listener = Callable[[np.ndarray, str], Callable[[str], list]]


def aligned(work: Path) -> Listener:
    """WhisperX's score for each word."""
    import torch

    network, facts = load_aligner(1)

    def hear(audio: np.ndarray, language: str) -> Callable[[str], Pieces]:
        with torch.inference_mode():
            output = network(torch.from_numpy(audio)[None])

        def score(text: str) -> Pieces:
            pieces, end = [], 0
            for word in aligned_words(text, audio, lambda _: output, facts):
                start = text.index(word["word"], end)
                end = start + len(word["word"])
                if "score" in word:
                    pieces.append((start, end, float(word["score"])))
            return pieces

        return score

    return hear


def forced(work: Path) -> Listener:
    """faster-whisper's probability for each token, when it is made to follow the text."""
    model = load_whisper(1, work)

    def hear(audio: np.ndarray, language: str) -> Callable[[str], Pieces]:
        features = model.feature_extractor(audio)[:, :-1]
        encoded = model.encode(pad_or_trim(features))
        tokenizer = Tokenizer(model.hf_tokenizer, True, "transcribe", language)
        lead = "" if language in ("ja", "zh") else " "

        def score(text: str) -> Pieces:
            tokens = model.hf_tokenizer.encode(lead + text, add_special_tokens=False)
            (found,) = model.model.align(encoded, tokenizer.sot_sequence, [tokens.ids], features.shape[1])
            return [
                (max(start - len(lead), 0), end - len(lead), probability)
                for (start, end), probability in zip(tokens.offsets, found.text_token_probs, strict=True)
            ]

        return score

    return hear


def transcribed(work: Path) -> Listener:
    """faster-whisper's own words, which peer_results.py compares with the text."""
    model = load_whisper(1, work)

    def hear(audio: np.ndarray, language: str) -> Callable[[str], list]:
        # Any other temperature would draw unseeded samples.
        segments, _ = model.transcribe(audio, language, beam_size=1, temperature=0, word_timestamps=True)
        words = [(word.word, float(word.probability)) for segment in segments for word in segment.words]
        return lambda text: words

    return hear


WAYS = {way.__name__: way for way in (aligned, forced, transcribed)}


def lines_of(path: Path) -> list[dict]:
    return list(map(json.loads, path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def main(way: str, manifest: Path, work: Path, output: Path) -> None:
    done, texts = {line["audio_filepath"] for line in lines_of(output)}, defaultdict(list)
    for row in lines_of(manifest):
        if row["audio_filepath"] not in done:
            texts[row["audio_filepath"]].append(row)
    hear = WAYS[way](work)
    hear(np.zeros(16000, np.float32), "en")("a")  # the first call is slower, and should not be timed
    for path, own in texts.items():
        began = time.process_time()
        score = cache(hear(decode_audio(path), own[0].get("language", "en")))
        score(own[0]["text"])
        line = {"audio_filepath": path, "cpu_seconds": time.process_time() - began}
        line["scores"] = {row["id"]: score(row["text"]) for row in own}
        with output.open("a", encoding="utf-8") as file:
            file.write(json.dumps(line) + "\n")


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))
