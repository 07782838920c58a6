"""Audio and one or more transcripts in, the corrected transcript out."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

from misheard.audio.decode import Audio
from misheard.errors import UsageError
from misheard.model import Model, default_model
from misheard.records import Change, Result, Seconds, Transcript, Word
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.fix.mending import Mender
from misheard.tasks.fix.options import FixOptions
from misheard.tasks.fix.pairing import source_of
from misheard.tasks.fix.rewriting import rewritten
from misheard.tasks.fix.style import Style
from misheard.tasks.fix.wording import Reader
from misheard.tasks.language import expected_language, for_text
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.task import checked
from misheard.text.language import unbroken_spans
from misheard.text.lexicon import Lexicon

_MOSTLY, _FEW_WORDS = 0.6, 3
_REWRITTEN = "most of the text was replaced; check that it belongs to this recording"


def fix(
    audio: Audio,
    text: str | Transcript | Sequence[str | Transcript],
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    track: int | None = None,
    min_confidence: float = 0.5,
    threshold: float = 0.5,
    style: str | None = None,
    retime: bool = False,
) -> Result:
    """The verdict on `text` once it is corrected by `audio`, with the `changes` that were made.

    Several texts of one recording are merged, in the style of the first. A change is made only if it is at
    least `min_confidence` likely to be right. The rest are as in `verify`.
    """
    options = FixOptions(min_confidence=min_confidence, threshold=threshold, style=style, retime=retime)
    transcripts = list(map(_transcript, text if isinstance(text, list | tuple) else [text]))
    model = model or default_model()
    language = expected_language(model, transcripts[0].text if transcripts else None)
    given = AudioInput(audio, sample_rate, offset, duration, channel).on_track(track, language)
    return fixed(given, transcripts, model, options)


def _transcript(text: object) -> Transcript:
    if not isinstance(text, str | Transcript):
        raise UsageError(f"a text is a {type(text).__name__}; give the transcript itself, as a string")
    return Transcript(text=text) if isinstance(text, str) else text


def fixed(given: AudioInput, transcripts: Sequence[Transcript], model: Model, options: FixOptions) -> Result:
    """check -> edits -> new text -> check again."""
    if not transcripts:
        raise UsageError("there is no transcript to fix; give at least one")
    first, texts = transcripts[0], [transcript.text for transcript in transcripts]
    speech = Speech.of(given.load(), model.witnesses, model.lanes)
    model = for_text(model, max(texts, key=len), speech, given.language)
    reader, checks = Reader(model.lexicon), options.checks()
    mender = Mender(reader, texts[1:], options.style or model.usual_style)
    before = checked(given, speech, first, None, model, replace(checks, threshold=0.5), mender.watch)
    edits = mender.edits(before, options.min_confidence)
    tokens = [
        token if word.confidence else replace(token, readings=())  # the audio has settled what is markup
        for token, word in zip(model.lexicon.tokens(first.text), before.words, strict=True)
    ]
    corrected, changes = rewritten(first, tokens, edits, Style.of(tokens, mender.names, reader))
    is_checked = not changes and checks.threshold == 0.5
    after = before if is_checked else checked(given, speech, corrected, None, model, checks)
    replaced = sum(edit.stop - edit.first for edit in edits)
    is_rewritten = replaced > max(_MOSTLY * len(before.words), _FEW_WORDS)
    return replace(
        after,
        warnings=(*after.warnings, *[_REWRITTEN] * is_rewritten),
        changes=tuple(_timed(changes, before, after, model.lexicon)),
        sources=tuple(source_of(text, after, reader) for text in texts),
    )


def _timed(changes: Sequence[Change], before: Result, after: Result, lexicon: Lexicon) -> Iterator[Change]:
    old_places, new_places, shift = _word_places(before, lexicon), _word_places(after, lexicon), 0
    for change in changes:
        first, size = change.first + shift, len(change.new.split())
        shift += size - (change.stop - change.first)
        start, end = new_places[first], new_places[first + size]
        times = _times(after.words[start:end]) or _times(
            before.words[old_places[change.first] : old_places[change.stop]]
        )
        if not times:  # what was never said stood between its neighbours
            earlier = next((w.end for w in reversed(after.words[:start]) if w.end is not None), None)
            times = [before.offset or 0.0 if earlier is None else earlier]
        yield replace(change, start=min(times), end=max(times))


def _times(words: Sequence[Word]) -> list[Seconds]:
    return [time for word in words for time in (word.start, word.end) if time is not None]


def _word_places(result: Result, lexicon: Lexicon) -> list[int]:
    """For each item of the text's `split()`, and for its end, the index of the first word there."""
    starts = [token.start for token in lexicon.tokens(result.text)]
    return [*(bisect_left(starts, start) for start, _ in unbroken_spans(result.text)), len(starts)]
