"""Which language a recording and its text are in, and so which model checks them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING

from misheard.acoustic.clip import Clip
from misheard.grammar.tree import Rules
from misheard.model import Model
from misheard.text.codes import WHISPER_LANGUAGES, known_code, language_name
from misheard.text.identify import is_plainly_english, text_languages
from misheard.text.tokens import tokenize
from misheard.witnesses.witness import decoders_of

if TYPE_CHECKING:
    from misheard.tasks.verify.speech import Speech

_WINDOW_FRAMES, _WHOLE_FRAMES = 500, 1200
_SURE, _SURE_OF_ENGLISH = 0.9, 0.7
_OPENING = 2000  # characters
_NOT_GIVEN = ("na", "nan", "all", "mix")  # each is also the code of a small language
_GRAMMAR_TEXTS, _PHRASES, _PHRASE_WORDS = 200, 12, 7
# Whisper may be far off, and gives no share to the languages that it lacks.
_LEAST_HEARD, _UNKNOWN_TO_WHISPER = 0.03, 0.1
# English is the default, and an accent or a noise must not move it.
_ENGLISH_IN_TEXT, _ENGLISH_IN_SPEECH = 2.0, 20.0
_FRAMES_OF_A_SENTENCE, _WORDS_OF_A_NAME = 100, 5


def for_text(model: Model, text: str, speech: "Speech", listed: str | None = None) -> Model:
    """`listed` is what a corpus calls the language."""
    if code := listed_language(model, listed):
        is_learner = code != "en" and is_plainly_english(text) and _sounds_english(model, speech, code, 1)
        return model.in_language("en" if is_learner else code)
    if not model.tells_language or not len(speech.audio) or _stays_english(model, text, speech):
        return model
    return model.in_language(likeliest(_written_anywhere(text), spoken_languages(model, speech)))


def _sounds_english(model: Model, speech: "Speech", code: str, lead: float) -> bool:
    """Corpora of learners list the speaker's own language."""
    heard = spoken_languages(model, speech) if len(speech.audio) else {"en": 1.0}
    return heard["en"] > max(lead * heard.get(code, 0), 0.5)


def _stays_english(model: Model, text: str, speech: "Speech") -> bool:
    """Names and rare terms look like any language, so the audio has a say in them."""
    is_brief = len(text.split()) <= _WORDS_OF_A_NAME
    if is_plainly_english(text):
        is_heard_anyway = speech.frames <= _WHOLE_FRAMES and decoders_of(speech.witnesses)
        return not (is_brief and is_heard_anyway and text.strip()) or _best_rival(model, speech) < _SURE
    if _is_in_another_script(text):
        return False
    english = spoken_languages(model, speech)["en"]
    return english > (_best_rival(model, speech) if is_brief else _SURE_OF_ENGLISH)


def _best_rival(model: Model, speech: "Speech") -> float:
    return max(share for code, share in spoken_languages(model, speech).items() if code != "en")


def _is_in_another_script(text: str) -> bool:
    tokens = tokenize(text[:_OPENING])
    return 2 * sum(token.foreign for token in tokens) > len(tokens)


def expected_language(model: Model, text: str | None, listed: str | None = None) -> str:
    """Before any audio is heard, to choose among a film's sound tracks."""
    if code := listed_language(model, listed):
        return code
    written = text_languages(text) if text and model.tells_language and not is_plainly_english(text) else {}
    return next((code for code, share in written.items() if share > _SURE), model.language)


def for_speech(model: Model, speech: "Speech", listed: str | None = None) -> Model:
    if code := listed_language(model, listed):
        is_learner = code != "en" and _sounds_english(model, speech, code, _ENGLISH_IN_SPEECH)
        return model.in_language("en" if is_learner else code)
    if not model.tells_language or speech.frames < _FRAMES_OF_A_SENTENCE:
        return model
    heard = spoken_languages(model, speech)
    return model.in_language(max(heard, key=lambda code: heard[code] * _ENGLISH_IN_SPEECH ** (code == "en")))


def for_grammar(model: Model, rules: Rules) -> tuple[Model, tuple[str, ...]]:
    """And any warning. A few names look like any language, so only another script is taken as proof."""
    if not model.tells_language:
        return model, ()
    if code := listed_language(model, rules.language):
        return model if code == model.language else model.in_language(code), ()
    text = " ".join(islice(rules.texts(), _GRAMMAR_TEXTS))
    written = {} if is_plainly_english(text) else text_languages(text)
    code = max(written, key=written.__getitem__, default="en")
    if code != "en" and _is_in_another_script(text):
        return model.in_language(code), ()
    if code != "en" and written[code] > _SURE:
        return model, (
            f"{rules.source}: seems to be in {language_name(code)}; if so, give --language {code}",
        )
    return model, ()


def _written_anywhere(text: str) -> dict[str, float]:
    """Subtitles may have two languages, and then the audio must be free to choose either."""
    written = text_languages(text)
    words = text.split(maxsplit=_PHRASES * _PHRASE_WORDS)[:-1]
    for start in range(0, len(words), _PHRASE_WORDS) if len(words) > 2 * _PHRASE_WORDS else ():
        phrase = text_languages(" ".join(words[start : start + _PHRASE_WORDS]))
        written = {code: share + phrase[code] / (4 * _PHRASES) for code, share in written.items()}
    return written


def likeliest(written: Mapping[str, float], heard: Mapping[str, float]) -> str:
    def merit(code: str) -> float:
        by_ear = heard[code] + _LEAST_HEARD if code in WHISPER_LANGUAGES else _UNKNOWN_TO_WHISPER
        return written[code] * by_ear * _ENGLISH_IN_TEXT ** (code == "en")

    return max(written, key=merit, default="en")


def spoken_languages(model: Model, speech: "Speech") -> dict[str, float]:
    """Whisper's probability for each of its languages. A long recording is sampled until one is sure."""
    return speech.once("languages", lambda: _sampled_languages(model, speech))


def _sampled_languages(model: Model, speech: "Speech") -> dict[str, float]:
    total, count = Counter[str](), 0
    for count, clip in enumerate(_samples(speech), 1):
        with speech.lane():
            total.update(model.networks.decoder.languages(clip))
        if max(total.values()) > _SURE * count:
            break
    return {code: share / count for code, share in total.items()}


def _samples(speech: "Speech") -> Iterator[Clip]:
    """Not the start or the end, which are often music."""
    if speech.frames <= _WHOLE_FRAMES:
        yield speech.clip(0, speech.frames)
        return
    for share in (0.5, 0.25, 0.75):
        start = int(share * (speech.frames - _WINDOW_FRAMES))
        yield speech.clip(start, start + _WINDOW_FRAMES)


def listed_language(model: Model, listed: str | None) -> str | None:
    """A column may hold anything, such as `unknown`. Then the language is told as if there were none."""
    is_usable = listed and listed.lower() not in _NOT_GIVEN and not model.networks.is_bound
    return known_code(listed) if listed and is_usable else None
