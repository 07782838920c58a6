"""Rebuild the recordings in examples/, and the files that hold their times: python recipes/tutorial_speech.py

Needs what synthetic_speech.py does, and `pocketsphinx`. The voices differ a little each time, so run
`make refresh-manual` afterwards, and read the tutorials again.
"""

import re
from pathlib import Path

import numpy as np
import pocketsphinx
from piper import PiperVoice, SynthesisConfig
from synthetic_speech import JOHN, load_voice, speak, write_opus

from misheard.audio.decode import load_audio

EXAMPLES = Path("examples")
# What is said, and its caption.
FERRY = {
    "Good morning, and welcome aboard.": "Good morning, and welcome aboard.",
    "The crossing takes about twenty minutes.": "The crossing takes about 40 minutes.",
    "Please do not stand on the stairs.": "Please do stand on the stairs.",
    "Cold drinks are served on the upper deck.": "Cold drinks are served on the upper desk.",
}
CLIPS = {
    "apples": "She picked three apples from the tree.",
    "bridge": "The bridge was closed all winter.",
    "letter": "He never answered my letter.",
    "train": "Our train leaves at seven.",
}
COMMANDS = {
    "light": "Turn on the kitchen light.",
    "chat": "Did you feed the cat?",
    "fan": "Switch off the fan.",
}


def join(voice: PiperVoice, sentences: list[str], pause: float, path: Path) -> list[tuple[float, float]]:
    """Gives each sentence's start and end."""
    rate, parts, times = voice.config.sample_rate, [], []
    for sentence in sentences:
        (chunk,) = voice.synthesize(sentence, SynthesisConfig(noise_scale=0.3, noise_w_scale=0.3))
        start = 0.2 + sum(map(len, parts)) / rate  # `write_opus` puts that much silence first
        times.append((start, start + len(chunk.audio_float_array) / rate))
        parts += [chunk.audio_float_array, np.zeros(int(pause * rate))]
    write_opus(np.concatenate(parts[:-1]), rate, path)
    return times


def subtitles(times: list[tuple[float, float]]) -> str:
    timings = (f"00:00:{start:06.3f} --> 00:00:{end:06.3f}".replace(".", ",") for start, end in times)
    cues = enumerate(zip(timings, FERRY.values(), strict=True), 1)
    return "\n".join(f"{number}\n{timing}\n{caption}\n" for number, (timing, caption) in cues)


def reference(times: list[tuple[float, float]]) -> str:
    texts = (re.sub(r"[,.]", "", sentence.lower()) for sentence in FERRY)
    segments = zip(times, texts, strict=True)
    return "".join(f"ferry 1 crew {start:.2f} {end:.2f} {text}\n" for (start, end), text in segments)


def recognised(path: Path) -> str:
    """PocketSphinx's words and confidences, as CTM."""
    decoder = pocketsphinx.Decoder(loglevel="FATAL")
    decoder.start_utt()
    decoder.process_raw((load_audio(path)[:] * 32767).astype(np.int16).tobytes(), full_utt=True)
    decoder.end_utt()
    return "".join(
        f"{path.stem} 1 {one.start_frame / 100:.2f} {(one.end_frame + 1 - one.start_frame) / 100:.2f} "
        f"{one.word.partition('(')[0]} {min(one.prob, 1):.2f}\n"
        for one in decoder.seg()
        if one.word[0] not in "<["
    )


if __name__ == "__main__":
    usual, john = load_voice(), load_voice(JOHN)
    times = join(usual, list(FERRY), 0.5, EXAMPLES / "ferry.opus")
    (EXAMPLES / "ferry.srt").write_text(subtitles(times))
    (EXAMPLES / "reference.stm").write_text(reference(times))
    (EXAMPLES / "pocketsphinx.ctm").write_text(recognised(EXAMPLES / "ferry.opus"))
    for name, sentence in CLIPS.items():
        speak(john, sentence, EXAMPLES / "corpus" / f"{name}.opus")
    for name in ("light", "chat"):
        speak(john, COMMANDS[name], EXAMPLES / f"{name}.opus")
    join(john, [COMMANDS["chat"], COMMANDS["fan"]], 1.6, EXAMPLES / "room.opus")
