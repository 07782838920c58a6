"""Rebuild src/misheard/models/zh: python recipes/phones_zh.py DATA WORK"""

import json
import subprocess
import sys
from pathlib import Path

from dev_sets import rows

from misheard.io.files import write_text
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon


def main(data: Path, work: Path) -> None:
    work.mkdir(parents=True, exist_ok=True)
    lexicon = Lexicon("zh")
    speller = Speller(lexicon.phones, lexicon)
    lines = [
        json.dumps({"audio_filepath": str(row["path"]), "text": row["text"], "speaker": row["speaker"]})
        + "\n"
        for row in rows(data / "mandarin/train.jsonl")
        if all(
            speller.can_say(token) for token in lexicon.tokens(row["text"]) if token.readings or token.foreign
        )
    ]
    write_text(work / "zh.jsonl", "".join(lines))
    # An hour of Mandarin is little, so the hidden layers start from the English network's.
    command = ["train", work / "zh.jsonl", "--language", "zh", "--from", "en", "--epochs", "5"]
    command += ["--noise", data / "noise/train.jsonl", "-o", work / "zh"]
    subprocess.run([sys.executable, "-m", "misheard", *command], check=True)
    print(f"Copy {work / 'zh'} to src/misheard/models/, then run the calibration recipes.")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
