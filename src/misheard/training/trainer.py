"""Train a phone network: align from nothing, encode, then learn and realign in turn."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein
from safetensors.numpy import load_file, save

from misheard.acoustic.clip import Clip
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.phone_network import SILENCE, WEIGHTS_FILE, ModelCard, PhoneNetwork, write_model
from misheard.acoustic.store import read_weights
from misheard.audio.conditions import Surroundings
from misheard.errors import InputError
from misheard.io.files import atomic_path
from misheard.io.progress import tracked
from misheard.records import Floats, Ints, Posteriorgram, Utterance
from misheard.search.align import Alignment, TextSearch, force
from misheard.search.loops import free_segments
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon
from misheard.training.copies import ADDED, Copy, copies, rough_copy
from misheard.training.corpus import Example, held_out, usable_clips
from misheard.training.flat_start import ROUNDS, UNLABELLED, cepstra, flat_start, frame_labels
from misheard.training.folder import CHECKPOINTS, NAME_LENGTH, remove_checkpoints
from misheard.training.material import encode
from misheard.training.network import Learner, steps_per_epoch

_LAYERS = (2, 4, 5, 6)
_RATE, _ROUGH_RATE, _ADAPTING_RATE = 2e-3, 1e-3, 4e-4
_LEAST_CLIPS = 5
_REALIGNMENTS = 3  # boundaries drift a little each time, so the later epochs keep theirs
_PRIOR_WEIGHT = 0.5
_VOICES = 200  # clips that are kept in memory, to talk in the background of others


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`base` is a network to start from. `report` gets one line for each stage and each unusable clip.

    rough: if not 0, each clip gets so many copies in hard conditions, in place of its mild ones.
    """

    lexicon: Lexicon
    encoder: Encoder
    epochs: int
    noises: Sequence[Floats] = ()
    rough: int = 0
    base: PhoneNetwork | None = None
    threads: int | None = None
    report: Callable[[str], None] = lambda line: None
    skip: Callable[[str], None] = lambda line: None


def train(utterances: Sequence[Utterance], folder: Path, plan: Plan) -> ModelCard:
    """Writes the model into `folder`. The same call after an interruption goes on from its last epoch."""
    base = plan.base.card if plan.base else None
    keeps_phones = base is not None and set(plan.lexicon.phones) <= set(base.labels)
    labels = (
        base.labels if base and keeps_phones else (SILENCE, *(p for p in plan.lexicon.phones if p != SILENCE))
    )
    reading = tracked(utterances, "Reading", len(utterances))
    clips = usable_clips(reading, Speller(labels, plan.lexicon), plan.lexicon.read_as, plan.skip)
    if len(clips) < _LEAST_CLIPS:
        raise InputError(
            f"only {len(clips)} clips are usable; training needs {_LEAST_CLIPS} or more, so add some"
        )
    run = _Run(clips, labels, folder / CHECKPOINTS, plan, keeps_phones)
    card = run.learn()
    write_model(folder, card, run.learner.weights())
    del run  # it maps a file in the checkpoint, which Windows would not delete
    remove_checkpoints(folder)
    return card


class _Run:
    """The corpus's frames are numbered through all its clips, and the material starts with them, unaltered."""

    def __init__(
        self, clips: list[Example], labels: tuple[str, ...], checkpoints: Path, plan: Plan, keeps_phones: bool
    ) -> None:
        self.clips, self.labels, self.plan, self.keeps_phones = clips, labels, plan, keeps_phones
        self.held_out = held_out(clips)
        self.starts = np.cumsum([0, *(clip.frames for clip in clips)])
        self.layers = plan.base.card.layers if plan.base else _LAYERS
        self.folder = checkpoints / self._fingerprint()
        self.folder.mkdir(parents=True, exist_ok=True)
        plan.report(
            f"{len(clips)} clips, {self.starts[-1] / 3000:.1f} minutes; {len(self.held_out)} held out"
        )
        self.alignments: list[Alignment | None] = []
        self.material = encode(self._copies(), plan.encoder, self.layers, self.folder)
        features = self.material.features
        self.learner = Learner(features[:: max(len(features) // 20_000, 1)], len(labels), plan.threads)
        if plan.base:
            weights = read_weights(plan.base.folder / WEIGHTS_FILE)
            self.learner.load({n: w for n, w in weights.items() if keeps_phones or not n.startswith("exit.")})

    def learn(self) -> ModelCard:
        plan, checkpoint = self.plan, self.folder / f"of-{self.plan.epochs}-epochs.safetensors"
        if checkpoint.exists():
            saved = load_file(checkpoint)
            done, frames = int(saved.pop("done")[0]), saved.pop("frames")
            self.learner.load(saved)
            plan.report(f"Going on after epoch {done}")
        else:
            done, frames = 0, self._frames(self.alignments or self._first_alignments())
        for epoch, rates in list(enumerate(self._rates(), 1))[done:]:
            steps = self.learner.learn(self.material.features, self._targets(frames), rates, epoch)
            loss = np.mean(list(tracked(steps, f"Epoch {epoch}", len(rates))))
            if epoch <= min(_REALIGNMENTS, plan.epochs - 1):
                priors = self._log_priors(frames)
                frames = self._frames([self._realigned(i, priors) for i in range(len(self.clips))])
            with atomic_path(checkpoint) as scratch:
                scratch.write_bytes(
                    save(self.learner.weights() | {"done": np.array([epoch]), "frames": frames})
                )
            figures = self._figures(frames)
            plan.report(
                f"Epoch {epoch} of {plan.epochs}: loss {loss:.3f}; held out, frame accuracy "
                f"{figures['frame_accuracy']:.3f} and phone error rate {figures['phone_error_rate']:.3f}"
            )
        return ModelCard(
            language=plan.lexicon.language,
            labels=self.labels,
            log_priors=tuple(round(float(prior), 4) for prior in self._log_priors(frames)),
            encoder=plan.encoder.id,
            layers=self.layers,
            held_out=self._figures(frames),
        )

    def _fingerprint(self) -> str:
        """A checkpoint is used only for the run that made it."""
        base = self.plan.base and self.plan.base.id
        clips = [(clip.utterance, clip.text, clip.frames) for clip in self.clips]
        made_from = repr((clips, self.labels, self.layers, base, [len(noise) for noise in self.plan.noises]))
        made_from += f" rough {self.plan.rough}" if self.plan.rough else ""
        return hashlib.sha256(made_from.encode()).hexdigest()[:NAME_LENGTH]

    def _first_alignments(self) -> list[Alignment | None]:
        if self.plan.base and self.keeps_phones:
            return [
                TextSearch(self.plan.base.posteriorgram(Clip(clip.samples())), clip.text).alignment
                for clip in tracked(self.clips, "Aligning", len(self.clips))
            ]
        features = [cepstra(clip.samples()) for clip in self.clips]
        rounds = flat_start(features, [clip.text for clip in self.clips], self.labels)
        *_, alignments = tracked(rounds, "Aligning", ROUNDS)
        return alignments

    def _copies(self) -> Iterator[Copy]:
        self.alignments = self._first_alignments()
        self.plan.report("Aligned the corpus; encoding it and its copies")
        for clip, (start, end) in zip(
            tracked(self.clips, "Encoding", len(self.clips)), pairwise(self.starts), strict=True
        ):
            yield Copy(clip.samples(), np.arange(start, end, dtype=np.int32))
        rng = np.random.default_rng(0)
        learned = sorted(set(range(len(self.clips))) - set(self.held_out))
        voices = [
            self.clips[index].samples() for index in rng.choice(learned, _VOICES * bool(self.plan.rough))
        ]
        surroundings = Surroundings(lambda: voices[rng.integers(len(voices))], self.plan.noises, rng)
        for index in tracked(learned, "Encoding copies", len(learned)):
            alignment = self.alignments[index]
            words = [(placed.start, placed.end) for placed in alignment.tokens if placed] if alignment else []
            samples = self.clips[index].samples()
            rough = [rough_copy(samples, surroundings) for _ in range(self.plan.rough)]
            for copy in rough or copies(samples, words, self.plan.noises, rng):
                moved = np.where(copy.sources == ADDED, ADDED, copy.sources + self.starts[index])
                yield replace(copy, sources=moved.astype(np.int32))

    def _rates(self) -> np.ndarray:
        """(epochs, steps): a short rise, then a steady fall to nothing."""
        steps = steps_per_epoch(len(self.material.sources))
        progress = (np.arange(self.plan.epochs * steps) + 0.5) / (self.plan.epochs * steps)
        peak = _RATE if not self.keeps_phones else _ROUGH_RATE if self.plan.rough else _ADAPTING_RATE
        return np.interp(progress, [0, 0.03, 1], [0, peak, 0]).reshape(-1, steps)

    def _frames(self, alignments: Sequence[Alignment | None]) -> Ints:
        pairs = zip(alignments, self.clips, strict=True)
        return np.concatenate([frame_labels(alignment, clip.frames) for alignment, clip in pairs])

    def _targets(self, frames: Ints) -> Ints:
        targets = self.material.targets(frames)
        for index in self.held_out:
            targets[self._span(index)] = UNLABELLED
        return targets

    def _log_priors(self, frames: Ints) -> Floats:
        counts = np.bincount(frames[frames != UNLABELLED], minlength=len(self.labels)) + 20.0
        return np.log(counts / counts.sum()).astype(np.float32)

    def _span(self, index: int) -> slice:
        return slice(self.starts[index], self.starts[index + 1])

    def _heard(self, index: int) -> Posteriorgram:
        return Posteriorgram(self.learner.log_probs(self.material.features[self._span(index)]), self.labels)

    def _realigned(self, index: int, log_priors: Floats) -> Alignment:
        """Common phones would grow at their neighbours' cost each time, if the priors were left in."""
        heard = self._heard(index)
        scores = heard.log_probs - _PRIOR_WEIGHT * log_priors
        return TextSearch(replace(heard, log_probs=scores), self.clips[index].text).alignment

    def _figures(self, frames: Ints) -> dict[str, float]:
        """Frame accuracy is against our own alignment. The phone error rate needs none."""
        right = labelled = errors = phones = 0
        for index in self.held_out:
            heard, wanted = self._heard(index), frames[self._span(index)]
            right += int((heard.log_probs.argmax(axis=1) == wanted).sum())
            labelled += int((wanted != UNLABELLED).sum())
            forced = force(heard, self.clips[index].text, heard.log_probs)
            said = [s.label for placed in forced.tokens if placed for s in placed.segments] if forced else []
            errors += Levenshtein.distance(said, [segment.label for segment in free_segments(heard)])
            phones += len(said)
        return {
            "frame_accuracy": round(right / max(labelled, 1), 4),
            "phone_error_rate": round(errors / max(phones, 1), 4),
        }
