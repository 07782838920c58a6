"""Whisper's decoder: what it hears, and what it thinks of a given text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.branches import Branches
from misheard.acoustic.clip import Clip
from misheard.acoustic.draft import Draft
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.vocabulary import Vocabulary
from misheard.errors import InputError
from misheard.lazy import lazy
from misheard.records import SAMPLE_RATE, Floats
from misheard.text.codes import WHISPER_LANGUAGES
from misheard.threads import has_one_thread, in_background

# More than these mean that the decoder is looping. English takes at most ten a second, and some scripts forty.
_ENGLISH_TOKENS_PER_FRAME, _TOKENS_PER_FRAME = 0.2, 0.8
_LOOP_TOKENS = 12
_PROMPT = ("startoftranscript", "{}", "transcribe", "notimestamps")
_MULTILINGUAL_VOCABULARY = 51865
_State = dict[str, Floats]


@dataclass(frozen=True)
class WordScores:
    """Natural logs. `log_prob` is for the word's tokens without its punctuation, and `weakest` for the least
    likely of them. `lead` is how far the word's worst step is ahead of the best other token, or behind it.
    `entropy` is that of the word's first step.
    """

    word: str
    log_prob: float
    weakest: float
    lead: float
    entropy: float
    tokens: int


@dataclass(frozen=True)
class _Pass:
    """`rows` holds log probabilities after each number of `tokens`, from none to all."""

    tokens: list[int]
    rows: list[Floats]
    state: _State


class Decoder:
    def __init__(self, encoder: Encoder) -> None:
        self.encoder = encoder

    def decoding(self, clip: Clip, language: str = "en", writes_digits: bool = True) -> "Decoding":
        frames = self.encoder.frames(clip)
        return clip.once(
            (self, language, writes_digits),
            lambda: Decoding(self, self._memory(clip), language, frames, writes_digits),
        )

    def languages(self, clip: Clip) -> dict[str, float]:
        """The probability that the clip is in each of Whisper's languages."""

        def ask() -> dict[str, float]:
            start = [self.command(_PROMPT[0])]
            logits = self.step(start, self._memory(clip), 0, 0)[0][0, list(self._language_tokens.values())]
            return dict(zip(self._language_tokens, np.exp(_normalised(logits)).tolist(), strict=True))

        return clip.once((self, "languages"), ask)

    def load_ahead(self) -> None:
        """With a thread to spare, loads the decoder while the caller loads and runs the encoder."""
        if self.encoder.runtime.lanes > 1 and not has_one_thread.get():
            _ = self._loading

    @lazy
    def _loading(self) -> None:
        _ = self.encoder.folder  # a download is waited for, and can be interrupted
        in_background(lambda: (self.sessions, self.tokenizer))

    def deaf(self, language: str) -> "Decoding":
        """The decoder with nothing to hear, which leaves what it knows of the language."""
        return self.decoding(self._silence, language)

    @lazy
    def _silence(self) -> Clip:
        return Clip(np.zeros(SAMPLE_RATE // 5, np.float32))

    def _memory(self, clip: Clip) -> _State:
        """The decoder's inputs before its first token."""
        encoder = self.encoder

        def attend() -> _State:
            encoded = encoder.output(clip)
            session = self.sessions[0]
            outputs = session.run(None, {"encoded": encoder.completed(encoded.astype(np.float32))})
            memory = {one.name: value for one, value in zip(session.get_outputs(), outputs, strict=True)}
            none_yet = {
                name.removeprefix("audio_"): value[:, :, :0] if "keys" in name else value[:, :0]
                for name, value in memory.items()
            }
            return memory | none_yet

        return clip.once(self, attend)

    def step(self, tokens: list[int], state: _State, done: int, first_scored: int) -> tuple[Floats, _State]:
        """Logits after each of `tokens[done + first_scored:]`, and the new state, of which `done` tokens are kept."""
        places = np.arange(done, len(tokens))
        mask = np.where(np.arange(len(tokens)) > places[:, None], np.float32(-1e9), np.float32(0))
        return self.read(tokens[done:], places, mask, state, first_scored)

    def read(
        self, tokens: list[int], places: NDArray[Any], mask: Floats, state: _State, first_scored: int
    ) -> tuple[Floats, _State]:
        """`mask` has a row for each token, with 0 for what it may see: of the state, and then of `tokens`."""
        session, done = self.sessions[1], mask.shape[1] - len(tokens)
        names = [output.name.removeprefix("new_") for output in session.get_outputs()[1:]]
        step: dict[str, NDArray[Any]] = {
            "tokens": np.array(tokens, np.int64),
            "places": places,
            "mask": mask,
            "first_scored": np.array([first_scored]),
            **{name: state[name][:, :, :done] if "keys" in name else state[name][:, :done] for name in names},
        }
        logits, *grown = session.run(None, state | step)
        return logits, state | dict(zip(names, grown, strict=True))

    @lazy
    def tokenizer(self) -> Any:
        from tokenizers import Tokenizer

        tokenizer: Any = Tokenizer.from_file(str(self.encoder.folder / "tokenizer.json"))
        # Version 1 added this step. Users who also have faster-whisper are held to an earlier one.
        return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer

    @lazy
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(list(map(self.tokenizer.id_to_token, range(self.end))))

    def prompt(self, language: str) -> list[int]:
        if language not in self._language_tokens:
            raise InputError(
                f"{self.encoder.id} does not know the language {language!r}; give --model another Whisper"
            )
        names = _PROMPT if self._is_multilingual else _PROMPT[::3]
        return [self.command(name.format(WHISPER_LANGUAGES[language])) for name in names]

    @lazy
    def _language_tokens(self) -> dict[str, int]:
        known = WHISPER_LANGUAGES if self._is_multilingual else ("en",)
        return {code: self.command(WHISPER_LANGUAGES[code]) for code in known}

    @property
    def _is_multilingual(self) -> bool:
        return self.encoder.config["vocab_size"] >= _MULTILINGUAL_VOCABULARY

    def command(self, name: str) -> int:
        return self.tokenizer.token_to_id(f"<|{name}|>")

    @lazy
    def end(self) -> int:
        """The token that ends a text. Those below it are text, and those above it are commands."""
        return self.command("endoftext")

    @lazy
    def not_speech(self) -> NDArray[np.intp]:
        """Brackets, notes and the like, with which Whisper describes sounds."""
        tokens = np.array(self.encoder.config.get("suppress_tokens") or (), np.intp)
        return tokens[tokens < self.end]

    @property
    def most_tokens(self) -> int:
        return self.encoder.config["max_target_positions"] - len(_PROMPT) - 1

    @lazy
    def sessions(self) -> tuple[Any, ...]:
        encoder = self.encoder
        return tuple(
            encoder.runtime.session(encoder.folder / f"{graph}.onnx", encoder.precision)
            for graph in ("memory", "decoder")
        )

    def spell(self, token: int) -> str:
        return self.tokenizer.decode([token])

    def encode(self, text: str) -> list[int]:
        # A space inside "<|" keeps users' text from being read as one of Whisper's commands.
        return self.tokenizer.encode(text.replace("<|", "< |"), add_special_tokens=False).ids


class Decoding:
    """The decoder attending to one clip."""

    def __init__(
        self, decoder: Decoder, memory: _State, language: str, frames: int, writes_digits: bool
    ) -> None:
        self._unwritten = (
            decoder.not_speech if writes_digits else np.append(decoder.not_speech, decoder.vocabulary.digits)
        )
        self.decoder, self._memory, self._prompt = decoder, memory, decoder.prompt(language)
        self._is_english = language == "en"
        pace = _ENGLISH_TOKENS_PER_FRAME if self._is_english else _TOKENS_PER_FRAME
        self._limit = min(int(frames * pace), decoder.most_tokens)
        self._own: _Pass | None = None
        self._forced: dict[tuple[str, ...], tuple[list[WordScores], float]] = {}

    def transcribe(self, draft: str = "") -> str:
        """The likeliest token at each step. It comes the sooner, the nearer `draft` is to it."""
        return self.as_written(draft).strip()

    def as_written(self, draft: str = "") -> str:
        """The transcription with any space that it opens with."""
        decoder = self.decoder
        self._own = self._own or self._greedy(Draft(draft, decoder.spell, decoder.encode))
        return decoder.tokenizer.decode(self._own.tokens)

    def branches(self, earlier: Sequence[int] = ()) -> Branches:
        """`earlier` are tokens that the decoder takes for what was said before the clip."""
        before = [self.decoder.command("startofprev"), *earlier] if earlier else []
        return Branches(self.decoder, self._memory, [*before, *self._prompt])

    def force(self, words: Sequence[str]) -> tuple[list[WordScores], float]:
        """The scores of each word after those before it, and the log probability that the text ends there.

        Words beyond the decoder's reach, about 300, get no scores, so the list may be shorter than `words`.
        """
        if tuple(words) not in self._forced:
            self._forced[tuple(words)] = self._force(words)
        return self._forced[tuple(words)]

    def _force(self, words: Sequence[str]) -> tuple[list[WordScores], float]:
        decoder = self.decoder
        tokens: list[int] = []
        spans = []
        for word in words:
            pieces = decoder.encode(" " + word)
            if len(tokens) + len(pieces) > decoder.most_tokens:
                break
            spoken = len(decoder.encode(" " + word.rstrip('.,;:!?…"”')))
            spans.append((len(tokens), len(tokens) + min(spoken, len(pieces))))
            tokens += pieces
        log_probs = self.log_probs(tokens)
        scores = [
            self._scores(word, tokens[start:end], log_probs[start:end])
            for word, (start, end) in zip(words, spans, strict=False)
        ]
        return scores, float(log_probs[-1][decoder.end])

    def _scores(self, word: str, tokens: list[int], log_probs: list[Floats]) -> WordScores:
        own, rivals = np.empty(len(tokens)), np.empty(len(tokens))
        entropy = -float(np.exp(log_probs[0]) @ log_probs[0])
        for step, token in enumerate(tokens):
            # Case is not an error, so a word's first token counts in any case.
            same = [token] if step else self.cases(token)
            own[step], rivals[step] = own_and_rival(log_probs[step], same)
        return WordScores(word, own.sum(), own.min(), (own - rivals).min(), entropy, len(tokens))

    def cases(self, token: int) -> list[int]:
        """The token, and those that differ from it only by a capital."""
        tokenizer = self.decoder.tokenizer
        piece = tokenizer.id_to_token(token)
        space, letters = piece[0], piece[1:]
        forms = {space + letters.lower(), space + letters.capitalize()}
        return list({token, *map(tokenizer.token_to_id, forms)} - {None})

    def _greedy(self, draft: Draft) -> _Pass:
        decoder, limit = self.decoder, self._limit
        tokens: list[int] = []
        rows: list[Floats] = []
        state = self._memory
        while True:
            guesses = draft.guesses()[: limit - len(tokens)]
            logits, state = self._step(tokens + guesses, state, len(rows))
            spoken = logits.copy()
            spoken[:, self._unwritten] = -np.inf
            choices = spoken.argmax(axis=1).tolist()
            kept = _shared_start(guesses, choices)
            rows += map(_normalised, logits[: kept + 1])
            tokens += guesses[:kept]
            if choices[kept] == decoder.end:
                return _Pass(tokens, rows, state)
            # The limit of other languages is too far off to wait for.
            is_stuck = not self._is_english and len(tokens) > 3 * _LOOP_TOKENS + len(_without_loop(tokens))
            if len(tokens) == limit or is_stuck:
                tokens = _without_loop(tokens)
                return _Pass(tokens, rows[: len(tokens) + 1], state)
            tokens.append(choices[kept])
            draft.follow(choices, kept)

    def log_probs(self, tokens: list[int]) -> list[Floats]:
        """After each number of `tokens`, from none to all. A start that the transcription shares is known."""
        own = self._own or _Pass([], [], self._memory)
        rows = own.rows[: _shared_start(tokens, own.tokens) + 1]
        if len(rows) > len(tokens):
            return rows
        return rows + list(map(_normalised, self._step(tokens, own.state, len(rows))[0]))

    def _step(self, text: list[int], state: _State, first: int) -> tuple[Floats, _State]:
        """Logits of text tokens and the end, after each number of `text`'s tokens from `first` up; and the new
        state. `state` has read at least the prompt and `first - 1` of them, and the rest of it is dropped.
        """
        prompt = self._prompt
        done, first_scored = (len(prompt) + first - 1, 0) if first else (0, len(prompt) - 1)
        logits, state = self.decoder.step(prompt + text, state, done, first_scored)
        return logits[:, : self.decoder.end + 1], state


def own_and_rival(log_probs: Floats, same: list[int]) -> tuple[float, float]:
    """The log probability of any of the tokens `same`, and that of the best other."""
    others = log_probs.copy()
    others[same] = -np.inf
    return float(np.logaddexp.reduce(log_probs[same])), float(others.max())


def _normalised(logits: Floats) -> Floats:
    log_probs = logits - logits.max()
    log_probs -= np.log(np.exp(log_probs).sum())
    return log_probs


def _shared_start(one: Sequence[int], other: Sequence[int]) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((place for place, (a, b) in pairs if a != b), min(len(one), len(other)))


def _without_loop(tokens: list[int]) -> list[int]:
    """Of a stretch that the end only repeats, the first time is kept."""
    for period in range(1, len(tokens) // 2 + 1):
        repeated = _shared_start(tokens[::-1], tokens[-period - 1 :: -1])
        if repeated >= max(period, _LOOP_TOKENS):
            return tokens[:-repeated]
    return tokens
