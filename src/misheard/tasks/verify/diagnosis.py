"""Warnings about a text as a whole."""

from misheard.errors import InputError
from misheard.model import Model
from misheard.tasks.verify.coverage import coverage_warnings
from misheard.tasks.verify.spelled_text import UNKNOWN_LANGUAGE
from misheard.tasks.verify.text_verdict import TextVerdict

MISMATCH = "the text and the audio do not match; check that they belong together"


def diagnose(verdict: TextVerdict, is_measured: bool, model: Model) -> list[str]:
    """`is_measured` if the words have a plain measure in place of a probability."""
    text, confidences = verdict.text, verdict.confidences
    found = [] if is_measured else list(model.warnings)
    if model.networks.has_own_whisper and model.proposer not in model.witnesses:
        found.append("that Whisper model only transcribes, since this calibration has no place for it")
    if text.unknown:
        example = text.tokens[text.unknown[0]].text
        found.append(f"words such as {example!r} are not in the model's language, and were not checked")
    # Speech that nobody could make out says nothing about whether the text belongs to it.
    if is_measured or len(confidences) < 4 or verdict.is_drowned:
        return found
    words = [] if text.given else [word for place in text.spoken for word in text.tokens[place].readings[0]]
    if confidences.mean() < 0.6 and model.lexicon.rules.seems_another_language(words, model.lexicon):
        if confidences.mean() < 0.35:
            raise InputError(UNKNOWN_LANGUAGE.format(model.language))
        found.append(f"perhaps {UNKNOWN_LANGUAGE.format(model.language)}")
    elif partial := coverage_warnings(verdict.words, verdict.omissions):
        found += partial
    elif confidences.mean() < 0.2:
        found.append(MISMATCH)
    return found
