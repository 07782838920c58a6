"""Warnings about a text as a whole."""

from misheard.layout import in_running_text
from misheard.model import ENGLISH_PHONES, Model
from misheard.tasks.verify.coverage import coverage_warnings
from misheard.tasks.verify.options import VerifyOptions
from misheard.tasks.verify.other_language import language_fault
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.text_verdict import TextVerdict

MISMATCH = "the text and the audio do not match; check that they belong together"


def diagnose(verdict: TextVerdict, speech: Speech, model: Model, options: VerifyOptions) -> list[str]:
    text, confidences = verdict.text, verdict.confidences
    is_measured = bool(options.measure)
    found = [] if is_measured else list(model.warnings)
    if model.uses_head and options.level != "word" and not is_measured:
        found.append(ENGLISH_PHONES)
    if model.networks.has_own_whisper and model.proposer not in model.witnesses:
        found.append("the Whisper of --model judges no words, since --calibration was fitted without it")
    if text.unknown:
        example = text.tokens[text.unknown[0]].text
        found.append(f"words such as {example!r} are not in the model's language, and were not checked")
    if is_measured or len(confidences) < 4:
        return found
    mean, typed = confidences.mean(), in_running_text([token.text for token in text.tokens])
    # To the English networks, another language sounds like poor audio.
    is_suspect = (mean < 0.6 or verdict.is_drowned) and not text.given
    if is_suspect and (fault := language_fault(typed, speech, model, mean)):
        found.append(fault)
    elif verdict.is_drowned:
        return found  # speech that nobody could make out says nothing about whether the text belongs to it
    elif partial := coverage_warnings(verdict.words, verdict.omissions):
        found += partial
    elif mean < 0.2:
        found.append(MISMATCH)
    return found
