"""How far today's labeller agrees with a manifest's stored labels: python -m benchmarks.data.agreement MANIFEST..."""

import json
import sys
from collections import Counter
from pathlib import Path

from misheard.errors import MisheardError
from misheard.io.files import read_text

from .reading import published
from .texts import labelled


def agreement(manifest: Path) -> Counter:
    counts = Counter()
    with published(manifest):
        for stored in map(json.loads, read_text(manifest).strip().split("\n")):
            made = labelled(stored | {"text": stored["reference"]}, stored["text"])
            pairs = {kind: (set(stored.get(kind, ())), set(made[kind])) for kind in ("wrong", "missing")}
            counts.update(texts=1, same=all(old == new for old, new in pairs.values()))
            for kind, (old, new) in pairs.items():
                counts.update(
                    {
                        (kind, "both"): len(old & new),
                        (kind, "old"): len(old - new),
                        (kind, "new"): len(new - old),
                    }
                )
    return counts


def main(manifests: list[str]) -> None:
    for manifest in manifests:
        counts = agreement(Path(manifest))
        print(f"{manifest}: {counts['same']:,} of {counts['texts']:,} texts get the same labels")
        for kind in ("wrong", "missing"):
            both, old, new = (counts[kind, side] for side in ("both", "old", "new"))
            print(f"  {kind}: {both:,} in both, {old:,} only stored, {new:,} only made now")


if __name__ == "__main__":
    try:
        main(sys.argv[1:] or sys.exit(__doc__))
    except MisheardError as error:
        sys.exit(str(error))
