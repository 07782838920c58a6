"""Each paper's main figure, drawn from our data: python benchmarks/papers.py DATA WORK [FIGURE...]

The images go to docs/figures, and the tables, with the paper's numbers beside ours, to the output.
"""

import sys
from importlib import import_module
from pathlib import Path

IMAGES = Path(__file__).parents[1] / "docs/figures"
# Each module has `draw(data, work, image)`.
FIGURES = {
    "hybrid": "paper_hybrid",
    "enhanced": "paper_enhanced",
    "cc-gpp": "paper_context",
    "background": "paper_background",
    "one-pass": "paper_one_pass",
}


def main(data: Path, work: Path, wanted: list[str]) -> None:
    if unknown := set(wanted) - set(FIGURES):
        sys.exit(f"no figure {unknown.pop()!r}; use {', '.join(FIGURES)}")
    IMAGES.mkdir(exist_ok=True)
    work.mkdir(parents=True, exist_ok=True)
    for name in wanted or FIGURES:
        print(f"## {name}\n", flush=True)
        import_module(FIGURES[name]).draw(data, work, IMAGES / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
