"""The phone network in PyTorch, and one pass of training. `acoustic.convert.phones` mirrors its layers."""

from collections.abc import Iterator, Mapping

import numpy as np
import torch
from torch import Tensor, nn

from misheard.acoustic.convert.phones import FEATURE_LIMIT
from misheard.records import Floats, Ints
from misheard.training.flat_start import UNLABELLED

_WIDTH, _BLOCKS, _TAPS = 256, 4, 3
_WINDOW, _WINDOWS_PER_STEP = 48, 32
_INPUT_DROPOUT, _DROPOUT = 0.2, 0.15


class Network(nn.Module):
    def __init__(self, inputs: int, labels: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(inputs))
        self.register_buffer("spread", torch.ones(inputs))
        self.entry = nn.Linear(inputs, _WIDTH)
        self.norms = nn.ModuleList(nn.LayerNorm(_WIDTH) for _ in range(_BLOCKS))
        self.convolutions = nn.ModuleList(nn.Conv1d(_WIDTH, _WIDTH, _TAPS) for _ in range(_BLOCKS))
        self.exit_norm = nn.LayerNorm(_WIDTH)
        self.exit = nn.Linear(_WIDTH, labels)

    def forward(self, features: Tensor) -> Tensor:
        """(clips, frames, inputs) to logits (clips, frames, labels)."""
        x = features.float().sub_(self.mean).div_(self.spread).clamp_(-FEATURE_LIMIT, FEATURE_LIMIT)
        x = self.entry(self._dropped(x, _INPUT_DROPOUT))
        for norm, convolution in zip(self.norms, self.convolutions, strict=True):
            # The convolution as one product, which processors run much faster in bfloat16.
            padded = nn.functional.pad(norm(x), (0, 0, _TAPS // 2, _TAPS // 2))
            patches = torch.cat([padded[:, tap : tap + x.shape[1]] for tap in range(_TAPS)], dim=2)
            weight = convolution.weight.transpose(1, 2).flatten(1)
            change = nn.functional.gelu(nn.functional.linear(patches, weight, convolution.bias))
            x = x + self._dropped(change, _DROPOUT)
        return self.exit(self.exit_norm(x)).float()

    def _dropped(self, x: Tensor, rate: float) -> Tensor:
        """Whole channels, since neighbouring frames would give a single dropped value away."""
        return x * nn.functional.dropout(x.new_ones(len(x), 1, x.shape[2]), rate) if self.training else x


class Learner:
    """A network with its optimiser. Arrays in and out are numpy, so that only this file needs PyTorch."""

    def __init__(self, sample: np.ndarray, labels: int, threads: int | None) -> None:
        if threads:
            torch.set_num_threads(threads)
        torch.manual_seed(0)
        self._network = Network(sample.shape[1], labels)
        self._network.mean.copy_(torch.tensor(sample.mean(axis=0, dtype=np.float32)))
        self._network.spread.copy_(torch.tensor(sample.std(axis=0, dtype=np.float32) + 1e-3))
        self._optimiser = torch.optim.AdamW(self._network.parameters(), weight_decay=0.1, fused=True)

    def weights(self) -> dict[str, Floats]:
        return {name: value.numpy() for name, value in self._network.state_dict().items()}

    def load(self, weights: Mapping[str, Floats]) -> None:
        """Layers that `weights` lacks keep their random start."""
        self._network.load_state_dict({name: torch.tensor(value) for name, value in weights.items()}, False)

    def log_probs(self, features: np.ndarray) -> Floats:
        self._network.eval()
        with torch.no_grad(), _fast_arithmetic():
            return self._network(torch.tensor(features)[None])[0].log_softmax(1).numpy()

    def learn(self, features: np.ndarray, targets: Ints, rates: np.ndarray, seed: int) -> Iterator[float]:
        """One step at each learning rate, on windows that together cover the frames once. Yields each loss."""
        self._network.train()
        torch.manual_seed(seed)
        rng = np.random.default_rng(seed)
        window = min(_WINDOW, len(targets))
        starts = rng.permutation(len(rates) * _WINDOWS_PER_STEP) * window + rng.integers(window)
        batches = (starts % (len(targets) - window + 1)).reshape(len(rates), -1)
        for rate, batch in zip(rates, batches, strict=True):
            frames = batch[:, None] + np.arange(window)
            wanted = torch.from_numpy(targets[frames]).long().flatten()
            with _fast_arithmetic():
                logits = self._network(torch.from_numpy(features[frames])).flatten(0, 1)
            loss = nn.functional.cross_entropy(logits, wanted, ignore_index=UNLABELLED, reduction="sum")
            self._optimiser.param_groups[0]["lr"] = float(rate)
            self._optimiser.zero_grad()
            (loss / len(wanted)).backward()
            self._optimiser.step()
            yield loss.item() / len(wanted)


def steps_per_epoch(frames: int) -> int:
    return -(-frames // (_WINDOW * _WINDOWS_PER_STEP))


def _fast_arithmetic() -> torch.autocast:
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.ops.mkldnn._is_mkldnn_bf16_supported())
