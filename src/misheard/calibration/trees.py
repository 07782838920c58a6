"""Boosted decision trees, as flat arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Trees:
    """A node sends an item to `children[node, 0]` if its input `features[node]` is at most `values[node]`, and
    otherwise to `children[node, 1]`. Children come after their node. A leaf's feature is -1, and its value is
    what it adds to the sum.
    """

    roots: NDArray[np.intp]
    features: NDArray[np.intp]
    values: NDArray[np.float64]
    children: NDArray[np.intp]

    def sum(self, inputs: NDArray[np.float64]) -> NDArray[np.float64]:
        """`inputs` is (items, features)."""
        nodes = np.tile(self.roots, (len(inputs), 1))
        items, trees = np.nonzero(self.features[nodes] >= 0)
        while len(items):
            own = nodes[items, trees]
            own = self.children[own, (inputs[items, self.features[own]] > self.values[own]).astype(np.intp)]
            nodes[items, trees] = own
            inner = self.features[own] >= 0
            items, trees = items[inner], trees[inner]
        return self.values[nodes].sum(axis=1)

    def times(self, factor: float) -> "Trees":
        return replace(self, values=np.where(self.features < 0, self.values * factor, self.values))

    def to_dict(self) -> dict[str, Any]:
        inner = np.flatnonzero(self.features >= 0)
        return {
            "roots": self.roots.tolist(),
            "features": self.features.tolist(),
            "values": self.values.round(4).tolist(),
            # A node's first child comes straight after it, so only the way to its second is stored.
            "jumps": (self.children[inner, 1] - inner).tolist(),
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Trees":
        features, jumps = np.array(fields["features"], np.intp), np.array(fields["jumps"], np.intp)
        values, inner = np.array(fields["values"], float), np.flatnonzero(features >= 0)
        children = np.zeros((len(features), 2), np.intp)
        children[inner] = np.column_stack([inner + 1, inner + jumps])
        if (jumps < 2).any() or children.max() >= len(features) or values.shape != features.shape:
            raise ValueError("the nodes do not form trees")
        return cls(np.array(fields["roots"], np.intp), features, values, children)
