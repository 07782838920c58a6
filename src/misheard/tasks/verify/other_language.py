"""Whether a text fits badly because it is in one language, and the audio or the model in another."""

from misheard.errors import InputError
from misheard.model import Model
from misheard.tasks.language import spoken_languages
from misheard.tasks.verify.speech import Speech
from misheard.text.codes import WHISPER_LANGUAGES, known_code, language_name
from misheard.text.identify import is_plainly_english, text_languages

_SURE_OF_TEXT, _SURE_OF_SPEECH, _SURE_OF_FOREIGN, _RULED_OUT = 0.7, 0.5, 0.8, 0.02
_HOPELESS_IN_ENGLISH, _HOPELESS = 0.35, 0.45  # the mean of the words' probabilities


def language_fault(text: str, speech: Speech, model: Model, mean: float) -> str | None:
    """A warning, if there is one. A foreign text that was set against English is an error, not a page of doubts."""
    written = {"en": 1.0} if is_plainly_english(text) else text_languages(text)
    usual = known_code(model.language)
    own = next((code for code, share in written.items() if share > _SURE_OF_TEXT), usual)
    if own is None or (usual not in written and own != "en"):
        return None  # the text may well be in the model's language, which cannot be told from its neighbours
    is_hopeless = mean < (_HOPELESS_IN_ENGLISH if usual == "en" else _HOPELESS)
    if spoken := _other_spoken(own, speech, model):
        fault = (
            f"the text is in {language_name(own)}, but the speech is in {language_name(spoken)}; "
            "give a transcript of what is said, not a translation"
        )
    elif own != usual:
        fault = "perhaps " * (not is_hopeless) + _unlike_model(own, model)
    else:
        return None
    if is_hopeless and own != "en" and "en" in (usual, spoken):
        raise InputError(fault)
    return fault


def _other_spoken(own: str, speech: Speech, model: Model) -> str | None:
    if own not in WHISPER_LANGUAGES or not len(speech.audio):
        return None
    heard = spoken_languages(model, speech)
    spoken = max(heard, key=heard.__getitem__)
    # Whisper takes a strong accent for the speaker's own language.
    least = _SURE_OF_FOREIGN if own == "en" else _SURE_OF_SPEECH
    return spoken if heard[spoken] > least and heard[own] < _RULED_OUT else None


def _unlike_model(own: str, model: Model) -> str:
    fix = (
        "drop --model"
        if model.networks.is_bound
        else f"give --language {own}, or correct the corpus's `language`"
    )
    return f"the text is in {language_name(own)}, not {language_name(model.language)}; {fix}"
