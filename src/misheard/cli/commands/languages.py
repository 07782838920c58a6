"""`misheard languages`."""

from typing import Annotated

import typer

_NAMES = {
    "sturdy": "phones",
    "decoder": "Whisper base",
    "letters": "wav2vec2",
    "head": "letter head",
    "polyglot": "Whisper base",
}


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[LANGUAGE]...", help="Language codes or names. By default, all."),
    ] = None,
) -> None:
    """List the languages, and how well each one is checked."""
    from misheard.calibration.measured import measured_languages
    from misheard.model import Model
    from misheard.text.codes import WHISPER_LANGUAGES, language_code, language_name

    model, measured = Model(), measured_languages()
    codes = list(map(language_code, names or ())) or sorted(
        {*WHISPER_LANGUAGES, *measured}, key=language_name
    )
    print(f"{'code':6}{'language':20}{'checked by':33}average precision (95% interval)")
    for code in codes:
        witnesses = ", ".join(_NAMES[witness.name] for witness in model.in_language(code).witnesses)
        one = measured.get(code)
        figure = f"{one.ap:.2f} ({one.low:.2f} to {one.high:.2f})" if one else "not measured"
        print(f"{code:6}{language_name(code):19} {witnesses:33}{figure}")
    if not names:
        print("Any other language is checked by the letter head alone; name it with --language.")
        print("The figures are on planted errors, which are easier to find than most real ones.")
