"""A transcript made ready to check: which tokens are speech, and how each may sound."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rapidfuzz.distance import Levenshtein

from misheard.errors import InputError
from misheard.records import Transcript
from misheard.search.text_graph import Choices
from misheard.search.units import Speller
from misheard.tasks.verify.turns import with_turns
from misheard.text.codes import language_name
from misheard.text.language import unbroken_spans
from misheard.text.lexicon import Lexicon
from misheard.text.phones import parse_phones
from misheard.text.tokens import Token


@dataclass(frozen=True)
class SpelledText:
    """`spoken` holds the indices of the tokens that can be checked, and `unknown` of those that are speech but
    cannot. `sounds` spells each spoken one in `labels`.

    given: the phones as typed, by token, if any were given.
    own: a recogniser's own confidence in each token.
    """

    tokens: Sequence[Token]
    spoken: Sequence[int]
    unknown: Sequence[int]
    sounds: Sequence[Choices]
    labels: Sequence[str]
    own: Sequence[float | None]
    given: Mapping[int, Sequence[str]] | None = None

    def unknown_before(self, place: int) -> bool:
        """Whether the speech before this token may be that of a token that cannot be checked."""
        earlier = bisect_left(self.spoken, place)
        previous = self.spoken[earlier - 1] if earlier else -1
        return bisect_left(self.unknown, place) > bisect_left(self.unknown, previous)


NO_TEXT = SpelledText((), (), (), (), (), ())


def spell(
    transcript: Transcript,
    phones: str | None,
    speller: Speller,
    lexicon: Lexicon,
    tokens: Sequence[Token] = (),
) -> SpelledText:
    """`tokens` are the text's own, where the audio has settled which of them are speech."""
    tokens, labels = tokens or lexicon.tokens(transcript.text), speller.labels
    tokens = with_turns(tokens, transcript) if lexicon.in_talk else tokens
    groups = None if phones is None else parse_phones(phones, labels)
    speech = [index for index, token in enumerate(tokens) if token.readings or token.foreign]
    sounds: list[Choices]
    if groups is not None and len(groups) == len(speech) and not any(token.foreign for token in tokens):
        spoken, unknown, sounds = speech, [], [() for _ in speech]
    else:
        spoken = [index for index in speech if speller.can_say(tokens[index])]
        unknown = sorted(set(speech) - set(spoken))
        if _mostly(tokens, [at for at in unknown if any(map(str.isalpha, tokens[at].text))], speech):
            raise InputError(
                f"the text is not in {language_name(lexicon.language)}; correct or drop --language and --model"
            )
        sounds = [speller.choices(tokens[index]) for index in spoken]
    text = SpelledText(tokens, spoken, unknown, sounds, labels, _own_confidences(transcript, tokens))
    if groups is None:
        return text
    columns = {label: column for column, label in enumerate(labels)}
    numbered = [[(typed, columns[label]) for typed, label in group] for group in groups]
    shared = numbered if len(groups) == len(spoken) else _shared_out(numbered, sounds)
    own = [
        [[[tuple(column for _, column in group)]]] if group else usual
        for group, usual in zip(shared, sounds, strict=True)
    ]
    given = {place: [typed for typed, _ in group] for place, group in zip(spoken, shared, strict=True)}
    return replace(text, sounds=own, given=given)


def has_own_confidences(transcript: Transcript) -> bool:
    """One value throughout is a placeholder, not an opinion."""
    return len(set(transcript.confidences or ()) - {None}) > 1


def _own_confidences(transcript: Transcript, tokens: Sequence[Token]) -> list[float | None]:
    if not has_own_confidences(transcript):
        return [None] * len(tokens)
    given = transcript.confidences or ()
    starts = [start for start, _ in unbroken_spans(transcript.text)]
    return [given[bisect_right(starts, token.start) - 1] for token in tokens]


def _mostly(tokens: Sequence[Token], some: Sequence[int], speech: Sequence[int]) -> bool:
    """By characters, since a sentence in an unspaced script is a single token."""
    return 2 * sum(len(tokens[index].text) for index in some) > sum(
        len(tokens[index].text) for index in speech
    )


def _shared_out(
    groups: Sequence[Sequence[tuple[str, int]]], sounds: Sequence[Choices]
) -> list[list[tuple[str, int]]]:
    """Phones that are not grouped like the tokens, each given to the token whose usual phones it lines up with."""
    phones = [phone for group in groups for phone in group]
    usual = [
        (index, unit)
        for index, choices in enumerate(sounds)
        for ways in next(filter(all, choices))
        for unit in ways[0]
    ]
    if phones and not usual:
        raise InputError('"phones" are given but the text has no words; add the text')
    shared: list[list[tuple[str, int]]] = [[] for _ in sounds]
    for step in Levenshtein.opcodes([column for _, column in phones], [unit for _, unit in usual]):
        for position in range(step.src_start, step.src_end):
            place = (
                step.dest_start - 1 if step.tag == "delete" else step.dest_start + position - step.src_start
            )
            shared[usual[max(place, 0)][0]].append(phones[position])
    return shared
