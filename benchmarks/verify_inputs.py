"""What each input adds to the calibrator, and what it costs: python benchmarks/verify_inputs.py DATA WORK

Accuracy is on dev, each speaker scored by a calibrator fitted on the others. Cost is CPU time on one thread.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

from harness import print_table, rows

sys.path.append(str(Path(__file__).parents[1] / "recipes"))
from calibrate_words import BALANCED, dev_items, held_out

import misheard
from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.audio.decode import load_audio
from misheard.evaluation.metrics import average_precision
from misheard.text.tokens import tokenize
from misheard.witnesses.evidence import gather

# Each row's panel, and the inputs that it keeps of them if not all.
ROWS = {
    "Phones: NPCM and likelihood ratio": (("phones",), ("phones.npcm", "phones.fit")),
    "Phones": (("phones",), None),
    "Phones, decoder (`fast`)": (("phones", "decoder"), None),
    "Letters": (("letters",), None),
    "Phones, letters": (("phones", "letters"), None),
    "Phones, decoder, letters (`balanced`)": (BALANCED, None),
}
COLUMNS = (
    ("word", "read/crowd"),
    ("gap", "read/crowd"),
    ("word", "accented/planted"),
    ("word", "read/recognised"),
)


def speed(model: misheard.Model, clips: list[tuple], panel: tuple[str, ...]) -> int:
    def check(samples, tokens) -> None:
        gather([model.at_hand[name] for name in panel], Clip(samples), tokens, model.lexicon)

    for clip in clips:
        check(*clip)
    began = time.process_time()
    for clip in clips:
        check(*clip)
    return round(sum(len(samples) for samples, _ in clips) / 16000 / (time.process_time() - began))


def main(data: Path, work: Path) -> None:
    items, model = dev_items(data, work), misheard.Model(SHIPPED / "en", threads=1)
    sample = rows(data / "librispeech/dev.reference.jsonl")[::100]
    clips = [(load_audio(row["audio_filepath"])[:], tokenize(row["text"])) for row in sample]
    lines = []
    for name, (panel, only) in ROWS.items():
        scored = {}
        for kind, own in items.items():
            kept = own.inputs if only is None else {key: own.inputs[key] for key in only if key in own.inputs}
            scored[kind] = held_out(replace(own, inputs=kept), panel, networks=1) if kept else None
        cells = [
            "" if scored[kind] is None else average_precision(scored[kind][part], ~items[kind].right[part])
            for kind, subset in COLUMNS
            for part in [items[kind].sets == subset]
        ]
        lines.append([name, *cells, "" if only else speed(model, clips, panel)])
    print_table(
        [
            "Inputs",
            "Crowd words",
            "Crowd omissions",
            "Planted, accented",
            "Whisper's errors",
            "Times real time",
        ],
        lines,
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
