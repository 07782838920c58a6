"""What fuzz.py keeps of one parser between turns, and between runs."""

import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass
class Progress:
    """`seconds` and `inputs` leave out the start of each turn, which only reads the kept inputs again.

    Edges are libFuzzer's count of the branches taken in misheard's Python.
    """

    seconds: float = 0.0
    inputs: int = 0
    read: int = 0
    seed_edges: int = 0
    edges: int = 0


class Record:
    def __init__(self, folder: Path) -> None:
        self.name = folder.name
        self.corpus, self.faults, self.log = folder / "corpus", folder / "faults", folder / "last-turn.log"
        self._progress = folder / "progress.json"

    @classmethod
    def all_in(cls, work: Path) -> list["Record"]:
        return [cls(path.parent) for path in sorted(work.glob("*/progress.json"))]

    def progress(self) -> Progress:
        return Progress(**json.loads(self._progress.read_bytes())) if self._progress.exists() else Progress()

    def save(self, progress: Progress) -> None:
        scratch = self._progress.with_suffix(".part")
        scratch.write_text(json.dumps(asdict(progress)), encoding="utf-8")
        scratch.replace(self._progress)

    def keep_fault(self, place: str, files: Path, cause: str) -> None:
        """Only the first input for each place."""
        if not (kept := self.faults / place).exists():
            shutil.copytree(files, kept / "files", symlinks=True)
            (kept / "cause.txt").write_text(cause, encoding="utf-8", errors="backslashreplace")
            print(f"Fault: {kept}", flush=True)
