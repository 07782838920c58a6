"""The bundled recording, and a text for it with one word wrong and one left out."""

from pathlib import Path

RECORDING = Path(__file__).with_name("weather.opus")
TEXT = "The ferry will leave the harbour until the weather clears on Tuesday morning."
