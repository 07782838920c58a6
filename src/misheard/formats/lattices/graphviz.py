"""A lattice as a Graphviz drawing: times on the nodes, posteriors on the arcs, the best path in bold."""

import re
from collections.abc import Iterator

from misheard.lattice.lattice import Lattice
from misheard.lattice.paths import arc_posteriors, branch_probabilities, shortfalls


def graphviz_lines(lattice: Lattice) -> Iterator[str]:
    yield f"digraph {_quoted(lattice.name)} {{"
    yield "  rankdir=LR"
    for node in range(lattice.nodes):
        label = str(node) if lattice.times is None else f"{lattice.times[node]:.2f}"
        yield f'  {node} [label="{label}"]'
    posteriors, behind = arc_posteriors(lattice, branch_probabilities(lattice)), shortfalls(lattice)
    for arc, posterior in enumerate(posteriors):
        symbol = lattice.symbols[lattice.labels[arc]]
        label = _quoted(f"{symbol} {posterior:.2g}".strip())
        style = "bold" if behind[arc] == 0 else "solid" if symbol else "dashed"
        yield f"  {lattice.sources[arc]} -> {lattice.targets[arc]} [label={label} style={style}]"
    yield "}"


def _quoted(text: str) -> str:
    """Graphviz reads backslash escapes and HTML entities even inside quotes."""
    escaped = re.sub(r'["\\]', r"\\\g<0>", text).replace("&", "&amp;")
    return '"' + re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", escaped) + '"'
