"""Whisper's decoder: what it hears, and what it thinks of a given text."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.encoder import Encoder
from misheard.acoustic.runtime import Runtime
from misheard.errors import ModelError
from misheard.records import Floats

_TOKENS_PER_FRAME = 0.2  # ten a second: nobody speaks faster, so more means that the decoder is looping
_LOOP_TOKENS = 12
_MULTILINGUAL_VOCABULARY = 51865


@dataclass(frozen=True)
class WordOpinion:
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


class Decoder:
    def __init__(self, encoder: Encoder, language: str, runtime: Runtime) -> None:
        self.encoder = encoder
        self._language = language
        self._runtime = runtime

    def start(self, encoded: Floats) -> "Decoding":
        """`encoded` is the encoder's last layer for one clip."""
        return Decoding(self, encoded)

    @cached_property
    def tokenizer(self) -> Any:
        from tokenizers import Tokenizer

        tokenizer: Any = Tokenizer.from_file(str(self.encoder.folder / "tokenizer.json"))
        # Version 1 added this step. Users who also have faster-whisper are held to an earlier one.
        return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer

    @cached_property
    def prompt(self) -> list[int]:
        names = ("startoftranscript", self._language, "transcribe", "notimestamps")
        english_only = self.encoder.config["vocab_size"] < _MULTILINGUAL_VOCABULARY
        tokens = [
            self.tokenizer.token_to_id(f"<|{name}|>") for name in (names[::3] if english_only else names)
        ]
        if None in tokens:
            raise ModelError(f"Whisper does not know the language {self._language!r}; check --language")
        return tokens

    @cached_property
    def end(self) -> int:
        """The token that ends a text. Those below it are text, and those above it are commands."""
        return self.tokenizer.token_to_id("<|endoftext|>")

    @cached_property
    def not_speech(self) -> list[int]:
        """Brackets, notes and the like, with which Whisper describes sounds."""
        return [token for token in self.encoder.config.get("suppress_tokens") or () if token < self.end]

    @property
    def most_tokens(self) -> int:
        return self.encoder.config["max_target_positions"] - len(self.prompt) - 1

    @cached_property
    def sessions(self) -> tuple[Any, Any]:
        folder = self.encoder.folder
        return self._runtime.session(folder / "memory.onnx"), self._runtime.session(folder / "decoder.onnx")

    def remembered(self, encoded: Floats, compute: Any) -> np.ndarray:
        return self._runtime.remembered(f"{self.encoder.folder.name}-{self._language}-text", encoded, compute)

    def encode(self, text: str) -> list[int]:
        # A space inside "<|" keeps users' text from being read as one of Whisper's commands.
        return self.tokenizer.encode(text.replace("<|", "< |"), add_special_tokens=False).ids


class Decoding:
    """The decoder attending to one clip."""

    def __init__(self, decoder: Decoder, encoded: Floats) -> None:
        self._decoder = decoder
        self._encoded = encoded
        self._forced: dict[tuple[str, ...], tuple[list[WordOpinion], float]] = {}

    def transcribe(self) -> str:
        """The likeliest token at each step."""
        tokens = self._decoder.remembered(self._encoded, lambda: np.array(self._greedy(), np.int64))
        return self._decoder.tokenizer.decode(tokens.tolist()).strip()

    def force(self, words: Sequence[str]) -> tuple[list[WordOpinion], float]:
        """The opinion of each word after those before it, and the log probability that the text ends there.

        Words beyond the decoder's reach, about 300, get no opinion, so the list may be shorter than `words`.
        """
        if tuple(words) not in self._forced:
            self._forced[tuple(words)] = self._force(words)
        return self._forced[tuple(words)]

    def _force(self, words: Sequence[str]) -> tuple[list[WordOpinion], float]:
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
        log_probs = self._step(decoder.prompt + tokens, self._memory, 0, len(decoder.prompt) - 1)[0]
        log_probs -= log_probs.max(axis=1, keepdims=True)
        log_probs -= np.log(np.exp(log_probs).sum(axis=1, keepdims=True))
        opinions = [
            self._opinion(word, tokens[start:end], log_probs[start:end])
            for word, (start, end) in zip(words, spans, strict=False)
        ]
        return opinions, float(log_probs[-1, decoder.end])

    def _opinion(self, word: str, tokens: list[int], log_probs: Floats) -> WordOpinion:
        own, rivals = np.empty(len(tokens)), np.empty(len(tokens))
        entropy = -float(np.exp(log_probs[0]) @ log_probs[0])
        for step, token in enumerate(tokens):
            # Case is not an error, so a word's first token counts in any case.
            same = [token] if step else self._cases(token)
            own[step] = np.logaddexp.reduce(log_probs[step, same])
            log_probs[step, same] = -np.inf
            rivals[step] = log_probs[step].max()
        return WordOpinion(word, own.sum(), own.min(), (own - rivals).min(), entropy, len(tokens))

    def _cases(self, token: int) -> list[int]:
        tokenizer = self._decoder.tokenizer
        piece = tokenizer.id_to_token(token)
        space, letters = piece[0], piece[1:]
        forms = {space + letters.lower(), space + letters.capitalize()}
        return list({token, *map(tokenizer.token_to_id, forms)} - {None})

    def _greedy(self) -> list[int]:
        decoder = self._decoder
        limit = min(int(len(self._encoded) * _TOKENS_PER_FRAME), decoder.most_tokens)
        tokens: list[int] = []
        logits, state = self._step(decoder.prompt, self._memory, 0, len(decoder.prompt) - 1)
        while len(tokens) < limit:
            logits[0, decoder.not_speech] = -np.inf
            token = int(logits[0].argmax())
            if token == decoder.end:
                break
            tokens.append(token)
            if repeated := _looping(tokens):
                return tokens[:-repeated]
            logits, state = self._step([token], state, len(decoder.prompt) + len(tokens) - 1, 0)
        return tokens

    @cached_property
    def _memory(self) -> dict[str, Floats]:
        """The decoder's inputs before its first token."""
        session = self._decoder.sessions[0]
        outputs = session.run(None, {"encoded": self._encoded})
        memory = {output.name: value for output, value in zip(session.get_outputs(), outputs, strict=True)}
        none_yet = {
            name.removeprefix("audio_"): value[:, :, :0] if "keys" in name else value[:, :0]
            for name, value in memory.items()
        }
        return memory | none_yet

    def _step(
        self, tokens: list[int], state: dict[str, Floats], done: int, first_scored: int
    ) -> tuple[Floats, dict[str, Floats]]:
        """Logits of text tokens and the end, after each token from `first_scored` on; and the new state."""
        session = self._decoder.sessions[1]
        places = np.arange(done, done + len(tokens))
        ahead = np.arange(done + len(tokens)) > places[:, None]
        step: dict[str, NDArray[Any]] = {
            "tokens": np.array(tokens, np.int64),
            "places": places,
            "mask": np.where(ahead, np.float32(-1e9), np.float32(0)),
            "first_scored": np.array([first_scored]),
        }
        logits, *grown = session.run(None, state | step)
        names = (output.name.removeprefix("new_") for output in session.get_outputs()[1:])
        return logits[:, : self._decoder.end + 1], state | dict(zip(names, grown, strict=True))


def _looping(tokens: list[int]) -> int:
    """How many tokens at the end only repeat those just before them, if that is too many to be speech."""
    for period in range(1, len(tokens) // 2 + 1):
        length = period * -(-_LOOP_TOKENS // period)
        if tokens[-length:] == tokens[-length - period : -period]:
            return length
    return 0
