"""Every figure of the benchmark pages: python benchmarks/all.py DATA WORK [SECTION...]

Each section's output goes to WORK/figures/SECTION.md. Run it on a quiet machine. It takes about three hours on two
cores, and `fuzz` nine more.
"""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def sections(data: Path, work: Path) -> dict[str, list[tuple]]:
    cache, arctic, trigram = work / "cache", data / "arctic/test.jsonl", work / "trigram.arpa"
    return {
        "words": [
            ("verify_accuracy", data, work, "words", "fast", "best", "conditions", "promise"),
            ("cascade", data, work),
            ("long_audio", data, work),
            ("notes", data, work),
            ("../recipes/invented_words", data, work),
            ("verify_inputs", data, work),
        ],
        "languages": [("languages", data, work)],
        "peers": [("comparison", data, work)],
        "fix": [("fix", data, work, 0.25), ("cut", data, work, "test", 4)],
        "recognition": [("verify_accuracy", data, work, "transcribe")],
        "phones": [("phones", data, work), ("lexicon_audit", data, work, "test")],
        "lattices": [
            ("lattices", arctic, "size,speed,shifts,grid", cache),
            ("lattice_trigram", trigram),
            ("lattice_decoders", arctic, trigram, cache),
        ],
        "papers": [("papers", data, work), ("word_measures", data, work)],
        "commands": [
            *(("commands", data, "test", part, cache) for part in ("calibrated", "measures")),
            ("command_measures", data, work),
            ("commands_speed", data, data.parent / "formats"),
            ("commands_stream", data, 2, "balanced", "fast"),
        ],
        "speed": [("speed", data, work), ("scheduler", work / "scheduler")],
        "servers": [("serve_load", data, work / "serve"), ("review", work / "review")],
        "reading": [("reading", work / "reading")],
        "fuzz": [("fuzz", work / "fuzz", 600)],
    }


def main(data: Path, work: Path, wanted: list[str]) -> None:
    known, failed = sections(data, work), []
    if unknown := set(wanted) - set(known):
        sys.exit(f"no section {unknown.pop()!r}; use {', '.join(known)}")
    (work / "figures").mkdir(parents=True, exist_ok=True)
    for name in wanted or known:
        with (work / "figures" / f"{name}.md").open("w") as figures:
            for script, *arguments in known[name]:
                print(f"{name}: {script}", file=sys.stderr)
                command = [sys.executable, HERE / f"{script}.py", *map(str, arguments)]
                if subprocess.run(command, stdout=figures).returncode:
                    failed.append(script)
    if failed:
        sys.exit(f"failed or missed a target: {', '.join(failed)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), sys.argv[3:])
