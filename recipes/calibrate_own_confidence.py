"""Rebuild src/misheard/models/en/calibration/own_confidence.json, after words.json. Needs `pocketsphinx`.

    python recipes/calibrate_own_confidence.py DATA WORK

Two unlike recognisers stand for all: Whisper with its token probabilities, and PocketSphinx with its lattice
posteriors. What is fitted is only what their confidence adds to ours, which they share.
"""

import re
import sys
from pathlib import Path

import numpy as np
import pocketsphinx
from calibrate_words import prose_model
from dev_sets import rows, samples_of
from scipy.optimize import minimize

import misheard
from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.calibration.calibrator import OWN_CONFIDENCE, own_inputs
from misheard.calibration.file import Calibration, write_calibration
from misheard.calibration.scorer import Scorer, logit
from misheard.evaluation.labels import label_words


def by_whisper(model: misheard.Model, samples: np.ndarray) -> list[tuple[str, float]]:
    decoding = model.networks.decoder.decoding(Clip(samples))
    return [(word.word, np.exp(word.log_prob)) for word in decoding.force(decoding.transcribe().split())[0]]


def by_pocketsphinx(decoder: pocketsphinx.Decoder, samples: np.ndarray) -> list[tuple[str, float]]:
    decoder.start_utt()
    decoder.process_raw((np.clip(samples, -1, 1) * 32767).astype(np.int16).tobytes(), full_utt=True)
    decoder.end_utt()
    return [
        (re.sub(r"\(\d\)", "", word.word), word.prob) for word in decoder.seg() if word.word[0] not in "<["
    ]


def main(data: Path, work: Path) -> None:
    model, sphinx = prose_model(work), pocketsphinx.Decoder(loglevel="FATAL")
    read = [row for row in rows(data / "librispeech/dev.reference.jsonl") if row["duration"] < 10]
    items = []
    for number, row in enumerate(read[::6] + rows(data / "commonvoice/dev.reference.jsonl")):
        samples = samples_of(row)
        words = by_whisper(model, samples) if number % 4 else by_pocketsphinx(sphinx, samples)
        text = " ".join(word for word, _ in words)
        wrong = label_words(text, row["text"])[0]
        ours = misheard.verify(samples, text, sample_rate=16000, model=model).words
        pairs = enumerate(zip(ours, words, strict=True))
        items += [(word.confidence, own, i not in wrong) for i, (word, (_, own)) in pairs if word.confidence]
    ours, own, right = np.array(items).T
    x, sign = np.arcsinh(own_inputs(own)["own"]), 2 * right - 1

    def loss(line: np.ndarray) -> float:
        return np.logaddexp(0, -sign * (logit(ours) + line[0] * x + line[1])).mean()

    line = minimize(loss, np.zeros(2)).x
    print(
        f"{len(right)} words; log loss {loss(np.zeros(2)):.4f} without their confidence, {loss(line):.4f} with it"
    )
    layer = np.array([[line[0]]]), np.array([line[1]])
    scorer = Scorer(("own",), np.zeros(1), np.ones(1), ((layer,),), 1 - right.mean())
    write_calibration(
        SHIPPED / "en/calibration/own_confidence.json", Calibration(scorers={OWN_CONFIDENCE: scorer})
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
