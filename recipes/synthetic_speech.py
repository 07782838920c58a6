"""Rebuild the demo's and the tests' recordings. From the checkout, with `piper-tts` and `av` installed:

    python recipes/synthetic_speech.py

Piper's voices en_US-ljspeech-medium and en_US-john-medium were trained on public-domain recordings. They say a
sentence a little differently each time, so check by ear that each word is there. The German ones need `espeak-ng`.
"""

import io
import subprocess
import wave
from pathlib import Path

import av
import numpy as np
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig

LJSPEECH = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
JOHN = "en/en_US/john/medium/en_US-john-medium.onnx"
BY_JOHN = {"tests/speech/hello", "tests/speech/talk"}  # the other voice drops the h, and slurs the um
SENTENCES = {
    "src/misheard/demo/weather": "The ferry will not leave the harbour until the weather clears on Thursday morning.",
    "tests/speech/cost": "It cost twenty five dollars today.",
    "tests/speech/year": "In nineteen eighty four, prices rose three point five percent, for the second time.",
    "tests/speech/doctor": "Doctor Smith and the F B I met Nasa, on Main Street, at ten thirty.",
    "tests/speech/cafe": "It's well known, a cafe, yes.",
    "tests/speech/florbish": "She bought a florbish at the market.",
    "tests/speech/hello": "Hello again, my old friend.",
    "tests/speech/go": "Please do not go into the garden.",
    "tests/speech/no": "No, no, no thanks.",
    "tests/speech/talk": "The meeting is. Um. On Friday, you know, in the small room.",
    "tests/speech/range": "Earnings will be five to ten cents, in Q two, three and four.",
    "tests/speech/yes": "Yes.",
    "tests/speech/please": "Please.",
    "tests/speech/story": "The old man walked slowly along the river, and his dog followed close behind him.",
}
GERMAN = {
    "tests/speech/licht": "Bitte schalte das Licht in der Küche aus.",
    "tests/speech/fenster": "Das Fenster bleibt heute fünfundzwanzig Minuten offen.",
}


def load_voice(name: str = LJSPEECH) -> PiperVoice:
    return PiperVoice.load(*(hf_hub_download("rhasspy/piper-voices", name + end) for end in ("", ".json")))


def speak(voice: PiperVoice, sentence: str, path: Path) -> None:
    chunks = list(voice.synthesize(sentence, SynthesisConfig(noise_scale=0.3, noise_w_scale=0.3)))
    write_opus(np.concatenate([chunk.audio_float_array for chunk in chunks]), chunks[0].sample_rate, path)


def speak_german(sentence: str, path: Path) -> None:
    command = ["espeak-ng", "-v", "de", "-s", "150", "--stdout", sentence]
    with wave.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)) as file:
        write_opus(
            np.frombuffer(file.readframes(file.getnframes()), np.int16) / 32768, file.getframerate(), path
        )


def write_opus(speech: np.ndarray, rate: int, path: Path) -> None:
    samples = np.pad(speech, rate // 5) * 0.7
    frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), format="flt", layout="mono")
    frame.sample_rate = rate
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(path, "w") as file:
        stream = file.add_stream("libopus", rate=24000, layout="mono")
        stream.bit_rate = 32000
        file.mux([*stream.encode(frame), *stream.encode(None)])


if __name__ == "__main__":
    usual, john = load_voice(), load_voice(JOHN)
    for name, sentence in SENTENCES.items():
        speak(john if name in BY_JOHN else usual, sentence, Path(f"{name}.opus"))
    for name, sentence in GERMAN.items():
        speak_german(sentence, Path(f"{name}.opus"))
