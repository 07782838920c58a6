"""Whisper's decoder: what it hears, and what it thinks of a given text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.clip import Clip
from misheard.acoustic.draft import Draft
from misheard.acoustic.encoder import Encoder
from misheard.errors import ModelError
from misheard.lazy import lazy
from misheard.records import Floats

_TOKENS_PER_FRAME = 0.2  # ten a second: nobody speaks faster, so more means that the decoder is looping
_LOOP_TOKENS = 12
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
    def __init__(self, encoder: Encoder, language: str) -> None:
        self.encoder = encoder
        self._language = language

    def decoding(self, clip: Clip) -> "Decoding":
        encoder = self.encoder

        def start() -> Decoding:
            # Half precision halves the cache. It is used without one too, so that a cache changes no result.
            encoded = encoder.runtime.remembered(
                encoder.folder.name, clip.samples, lambda: encoder.layers(clip)[-1].astype(np.float16)
            )
            return Decoding(self, encoded.astype(np.float32))

        return clip.once(self, start)

    @lazy
    def tokenizer(self) -> Any:
        from tokenizers import Tokenizer

        tokenizer: Any = Tokenizer.from_file(str(self.encoder.folder / "tokenizer.json"))
        # Version 1 added this step. Users who also have faster-whisper are held to an earlier one.
        return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer

    @lazy
    def prompt(self) -> list[int]:
        names = ("startoftranscript", self._language, "transcribe", "notimestamps")
        english_only = self.encoder.config["vocab_size"] < _MULTILINGUAL_VOCABULARY
        tokens = [
            self.tokenizer.token_to_id(f"<|{name}|>") for name in (names[::3] if english_only else names)
        ]
        if None in tokens:
            raise ModelError(f"Whisper does not know the language {self._language!r}; check --language")
        return tokens

    @lazy
    def end(self) -> int:
        """The token that ends a text. Those below it are text, and those above it are commands."""
        return self.tokenizer.token_to_id("<|endoftext|>")

    @lazy
    def not_speech(self) -> NDArray[np.intp]:
        """Brackets, notes and the like, with which Whisper describes sounds."""
        tokens = np.array(self.encoder.config.get("suppress_tokens") or (), np.intp)
        return tokens[tokens < self.end]

    @property
    def most_tokens(self) -> int:
        return self.encoder.config["max_target_positions"] - len(self.prompt) - 1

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

    def __init__(self, decoder: Decoder, encoded: Floats) -> None:
        self._decoder = decoder
        self._encoded = encoded
        self._own: _Pass | None = None
        self._forced: dict[tuple[str, ...], tuple[list[WordScores], float]] = {}

    def transcribe(self, draft: str = "") -> str:
        """The likeliest token at each step. It comes the sooner, the nearer `draft` is to it."""
        decoder = self._decoder
        self._own = self._own or self._greedy(Draft(draft, decoder.spell, decoder.encode))
        return decoder.tokenizer.decode(self._own.tokens).strip()

    def force(self, words: Sequence[str]) -> tuple[list[WordScores], float]:
        """The scores of each word after those before it, and the log probability that the text ends there.

        Words beyond the decoder's reach, about 300, get no scores, so the list may be shorter than `words`.
        """
        if tuple(words) not in self._forced:
            self._forced[tuple(words)] = self._force(words)
        return self._forced[tuple(words)]

    def _force(self, words: Sequence[str]) -> tuple[list[WordScores], float]:
        decoder = self._decoder
        tokens: list[int] = []
        spans = []
        for word in words:
            pieces = decoder.encode(" " + word)
            if len(tokens) + len(pieces) > decoder.most_tokens:
                break
            spoken = len(decoder.encode(" " + word.rstrip('.,;:!?…"”')))
            spans.append((len(tokens), len(tokens) + min(spoken, len(pieces))))
            tokens += pieces
        log_probs = self._log_probs(tokens)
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
            same = [token] if step else self._cases(token)
            others = log_probs[step].copy()
            own[step] = np.logaddexp.reduce(others[same])
            others[same] = -np.inf
            rivals[step] = others.max()
        return WordScores(word, own.sum(), own.min(), (own - rivals).min(), entropy, len(tokens))

    def _cases(self, token: int) -> list[int]:
        tokenizer = self._decoder.tokenizer
        piece = tokenizer.id_to_token(token)
        space, letters = piece[0], piece[1:]
        forms = {space + letters.lower(), space + letters.capitalize()}
        return list({token, *map(tokenizer.token_to_id, forms)} - {None})

    def _greedy(self, draft: Draft) -> _Pass:
        decoder = self._decoder
        limit = min(int(len(self._encoded) * _TOKENS_PER_FRAME), decoder.most_tokens)
        tokens: list[int] = []
        rows: list[Floats] = []
        state = self._memory
        while True:
            guesses = draft.guesses()[: limit - len(tokens)]
            logits, state = self._step(tokens + guesses, state, len(rows))
            spoken = logits.copy()
            spoken[:, decoder.not_speech] = -np.inf
            choices = spoken.argmax(axis=1).tolist()
            kept = _shared_start(guesses, choices)
            rows += map(_normalised, logits[: kept + 1])
            tokens += guesses[:kept]
            if choices[kept] == decoder.end:
                return _Pass(tokens, rows, state)
            if len(tokens) == limit:
                tokens = _without_loop(tokens)
                return _Pass(tokens, rows[: len(tokens) + 1], state)
            tokens.append(choices[kept])
            draft.follow(choices, kept)

    def _log_probs(self, tokens: list[int]) -> list[Floats]:
        """After each number of `tokens`, from none to all. A start that the transcription shares is known."""
        own = self._own or _Pass([], [], self._memory)
        rows = own.rows[: _shared_start(tokens, own.tokens) + 1]
        if len(rows) > len(tokens):
            return rows
        return rows + list(map(_normalised, self._step(tokens, own.state, len(rows))[0]))

    @lazy
    def _memory(self) -> _State:
        """The decoder's inputs before its first token."""
        session = self._decoder.sessions[0]
        outputs = session.run(None, {"encoded": self._decoder.encoder.completed(self._encoded)})
        memory = {output.name: value for output, value in zip(session.get_outputs(), outputs, strict=True)}
        none_yet = {
            name.removeprefix("audio_"): value[:, :, :0] if "keys" in name else value[:, :0]
            for name, value in memory.items()
        }
        return memory | none_yet

    def _step(self, text: list[int], state: _State, first: int) -> tuple[Floats, _State]:
        """Logits of text tokens and the end, after each number of `text`'s tokens from `first` up; and the new
        state. `state` has read at least the prompt and `first - 1` of them, and the rest of it is dropped.
        """
        session, prompt = self._decoder.sessions[1], self._decoder.prompt
        done = len(prompt) + first - 1 if first else 0
        tokens = (prompt + text)[done:]
        places = np.arange(done, done + len(tokens))
        ahead = np.arange(done + len(tokens)) > places[:, None]
        names = [output.name.removeprefix("new_") for output in session.get_outputs()[1:]]
        step: dict[str, NDArray[Any]] = {
            "tokens": np.array(tokens, np.int64),
            "places": places,
            "mask": np.where(ahead, np.float32(-1e9), np.float32(0)),
            "first_scored": np.array([0 if first else len(prompt) - 1]),
            **{name: state[name][:, :, :done] if "keys" in name else state[name][:, :done] for name in names},
        }
        logits, *grown = session.run(None, state | step)
        return logits[:, : self._decoder.end + 1], state | dict(zip(names, grown, strict=True))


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
