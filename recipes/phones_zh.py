"""Rebuild src/misheard/models/zh: python recipes/phones_zh.py DATA WORK"""

import subprocess
import sys
from pathlib import Path


def main(data: Path, work: Path) -> None:
    # An hour of Mandarin is little, so the hidden layers start from the English network's.
    command = ["train", data / "mandarin/train.jsonl", "--language", "zh", "--from", "en", "--epochs", "5"]
    command += ["--noise", data / "noise/train.jsonl", "-o", work / "zh"]
    subprocess.run([sys.executable, "-m", "misheard", *command], check=True)
    print(f"Copy {work / 'zh'} to src/misheard/models/, then run the calibration recipes.")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
