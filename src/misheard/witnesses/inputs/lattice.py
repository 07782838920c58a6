"""Inputs from a clip's phone lattice. They help to judge phones; for words they add nothing."""

from collections.abc import Sequence

import numpy as np

from misheard.lattice.lattice import Lattice, Weights
from misheard.lattice.oracle import labels_of
from misheard.measures.context_constrained import ContextPosteriors, Setting, TimedText
from misheard.measures.hybrid import lattice_density
from misheard.records import Posteriorgram, Segment
from misheard.witnesses.table import Table

# Fixed here, not read from a calibration: tuning the measures must not change what a stored scorer reads.
_POSTERIORS = {
    "gpp": (Setting(0, 0), Weights(0.5, 0.0, 1.0)),
    "cc_gpp": (Setting(3, 4), Weights(1.5, 1.5, 2.0)),
}


def add_lattice_inputs(
    table: Table, lattice: Lattice, posteriorgram: Posteriorgram, phones: Sequence[Segment]
) -> None:
    labels = labels_of(lattice, [posteriorgram.labels[phone.label] for phone in phones])
    text = TimedText(
        labels, np.reshape([(p.start, p.end) for p in phones], (-1, 2)) * posteriorgram.frame_seconds
    )
    table.add_words("phones", lattice_density=lattice_density(lattice, text.spans))
    for name, (setting, weights) in _POSTERIORS.items():
        values = ContextPosteriors(lattice, weights).of(text, setting)
        table.add_words("phones", **{f"lattice_{name}": np.log(np.maximum(values, 1e-12))})
