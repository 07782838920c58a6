"""Rebuild the recordings that `listen` is tested on, as synthetic_speech.py does: python recipes/commands_speech.py"""

from pathlib import Path

from synthetic_speech import load_voice, speak

SENTENCES = {
    "stop": "Stop.",
    "shop": "Shop.",
    "start": "Start.",
    "lamp": "Set the kitchen lights to fifty percent.",
    "timer": "Set a timer for ten minutes called pizza.",
    "order": "Order three hundred and twelve apples.",
}

if __name__ == "__main__":
    voice = load_voice()
    for name, sentence in SENTENCES.items():
        speak(voice, sentence, Path(f"tests/speech/commands/{name}.opus"))
