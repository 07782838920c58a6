"""Warnings about a text as a whole."""

from misheard.errors import InputError
from misheard.model import Model
from misheard.tasks.verify.spelled_text import UNKNOWN_LANGUAGE, SpelledText
from misheard.text.languages import rules_of
from misheard.witnesses.table import Column

MISMATCH = "the text and the audio do not match; check that they belong together"


def diagnose(text: SpelledText, confidences: Column | None, model: Model) -> list[str]:
    """`confidences` are the words' probabilities, or None if they have a plain measure."""
    found = [] if confidences is None else list(model.warnings)
    if model.networks.second_decoder:
        found.append(
            "that Whisper model is for transcribe; verify is calibrated for Whisper base, and used it"
        )
    if text.unknown:
        example = text.tokens[text.unknown[0]].text
        found.append(f"words such as {example!r} are not in the model's language, and were not checked")
    if confidences is None or len(confidences) < 4:
        return found
    words = [] if text.given else [word for place in text.spoken for word in text.tokens[place].readings[0]]
    if confidences.mean() < 0.6 and rules_of(model.language).seems_another_language(words, model.lexicon):
        if confidences.mean() < 0.35:
            raise InputError(UNKNOWN_LANGUAGE.format(model.language))
        found.append(f"perhaps {UNKNOWN_LANGUAGE.format(model.language)}")
    elif confidences.mean() < 0.2:
        found.append(MISMATCH)
    return found
