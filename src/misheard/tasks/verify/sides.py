"""The sides of a call: each speaker's words are checked against the channel that carries them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from misheard.audio.recording import Recording
from misheard.audio.voices import Voice, separate_voices
from misheard.records import Cue, Transcript
from misheard.search.align import Placed
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.verify.optional import said_tokens, share_said
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import SpelledText
from misheard.text.language import unbroken_spans
from misheard.text.lexicon import Lexicon
from misheard.text.markup import label_spans
from misheard.text.tokens import Token

_TIERED = ("textgrid", "eaf")
_MOST_CHANNELS = 16  # the file is decoded again for each
_RUN, _BREATH_FRAMES = 3, 15
_LEAST_SAID, _MOST_ELSEWHERE, _MOST_ON_BOTH = 0.4, 0.15, 0.7  # shares of a speaker's letters
_LEAST_WORDS = 8  # a speaker of fewer says nothing about whether the channels are the speakers'


@dataclass(frozen=True, eq=False)
class Side:
    """`places` are the indices of the tokens that are checked against `speech`. None means all, on the mix."""

    speech: Speech
    channel: int | None = None
    places: Collection[int] | None = None
    speakers: int = 0

    def has(self, place: int) -> bool:
        return self.places is None or place in self.places

    def part_of(self, text: SpelledText) -> SpelledText:
        if self.places is None:
            return text
        own = {
            place: sounds for place, sounds in zip(text.spoken, text.sounds, strict=True) if self.has(place)
        }
        tokens = [
            replace(
                token,
                mask=token.mask if self.has(at) else None,
                turn=token.turn if self.speakers > 1 else None,
            )
            for at, token in enumerate(text.tokens)
        ]
        unknown = list(filter(self.has, text.unknown))
        return replace(text, tokens=tokens, spoken=list(own), sounds=list(own.values()), unknown=unknown)


def sides_of(
    given: AudioInput, mix: Speech, transcript: Transcript, tokens: Sequence[Token], lexicon: Lexicon
) -> list[Side]:
    """Only the mix, unless the channels hold different voices and each speaker's words are on one of them."""
    count = mix.audio.channels if isinstance(mix.audio, Recording) else 1
    if (
        not 2 <= count <= _MOST_CHANNELS
        or not given.can_be_read_again
        or not (speakers := _speakers(transcript, tokens, lexicon))
    ):
        return [Side(mix)]
    voices = separate_voices(
        {number: replace(given, channel=number).load() for number in range(1, count + 1)}
    )
    speeches = {
        number: Speech.of(voice.recording, mix.witnesses, mix.lanes) for number, voice in voices.items()
    }
    places: dict[int, list[list[int]]] = {number: [] for number in voices}
    for name, own in speakers.items():
        cues = [cue for cue in transcript.cues if cue.speaker == name]
        timing = {number: _share_of_cues(cues, voice, mix) for number, voice in voices.items()}
        channel = _channel_of({at: tokens[at] for at in own}, speeches, timing, lexicon) if voices else None
        if channel is None:
            return [Side(mix)]
        places[channel].append(own)
    used = [number for number in places if places[number]]
    if len(used) == 1 and len(speakers) > 1:
        return [Side(mix)]  # the other channel holds something else, such as music
    # One tier of a call is checked alone. In a whole call's text, a voice that it lacks is an omission.
    return [
        Side(speeches[number], number, {at for own in places[number] for at in own}, len(places[number]))
        for number in (used if len(speakers) == 1 else places)
    ]


def _speakers(
    transcript: Transcript, tokens: Sequence[Token], lexicon: Lexicon
) -> dict[str | None, list[int]]:
    """Each speaker's tokens. A speaker goes on until another is named, by a cue or by a label in the text."""
    text, items = transcript.text, unbroken_spans(transcript.text)
    changes = [
        (items[cue.first][0], cue.speaker)
        for cue in transcript.cues
        if cue.speaker and cue.first < len(items)
    ]
    changes = changes or [
        (start, text[start:end].casefold()) for start, end in label_spans(text, lexicon.rules)
    ]
    if not changes:
        return {None: list(range(len(tokens)))} if transcript.format in _TIERED and tokens else {}
    starts, speakers = [start for start, _ in changes], defaultdict(list)
    for at, token in enumerate(tokens):
        speakers[changes[max(bisect_right(starts, token.end - 1) - 1, 0)][1]].append(at)
    return dict(speakers.items())


def _channel_of(
    own: Mapping[int, Token], speeches: Mapping[int, Speech], timing: Mapping[int, float], lexicon: Lexicon
) -> int | None:
    """None if the words are on no channel, or on several. The cues' times help with a speaker of few words."""
    spoken = dict(enumerate(token for token in own.values() if token.readings))
    said = {number: said_tokens(spoken, (), speech, lexicon) for number, speech in speeches.items()}
    runs = {number: _in_runs(found) for number, found in said.items()}
    shares = {number: share_said(spoken, runs[number]) for number in runs}
    best = max(said, key=lambda number: shares[number] + share_said(spoken, said[number]) + timing[number])
    if len(spoken) < _LEAST_WORDS:
        return best
    elsewhere = {at for number in runs if number != best for at in runs[number]}
    is_split = share_said(spoken, elsewhere - runs[best]) > _MOST_ELSEWHERE
    is_on_both = share_said(spoken, elsewhere) > _MOST_ON_BOTH
    return None if is_split or is_on_both or share_said(spoken, said[best]) < _LEAST_SAID else best


def _in_runs(said: Mapping[int, Placed]) -> set[int]:
    """In a long recording each common word is found somewhere, but several in one breath are not."""
    joined = {at for at in said if at + 1 in said and said[at + 1].start - said[at].end < _BREATH_FRAMES}
    firsts = (first for first in joined if joined.issuperset(range(first, first + _RUN - 1)))
    return {at for first in firsts for at in range(first, first + _RUN)}


def _share_of_cues(cues: Sequence[Cue], voice: Voice, mix: Speech) -> float:
    """How much of the cues' time the voice is heard."""
    times = mix.start + np.arange(len(voice.is_own)) * mix.frame_seconds
    spans = (
        np.searchsorted(times, (cue.start, cue.end)) for cue in cues if cue.start is not None and cue.end
    )
    frames = np.concatenate([[], *(voice.is_own[first:stop] for first, stop in spans)])
    return float(frames.mean()) if len(frames) else 0.0


def with_channels(segments: Sequence[Cue], sides: Sequence[Side]) -> tuple[Cue, ...]:
    return tuple(
        replace(cue, channel=next((side.channel for side in sides if side.has(cue.first)), None))
        for cue in segments
    )
