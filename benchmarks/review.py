"""How quick `misheard review` is on 100,000 utterances, and on one recording of three hours.

    python benchmarks/review.py WORK [UTTERANCES] [HOURS]

The results are made up, since speed does not depend on whether they are true: 5% of the words are doubts. The
audio is the demo's, repeated. Keys are pressed in Chromium, which must be on PATH, and timed inside the page.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import av
import numpy as np
from harness import print_table, write_rows
from playwright.sync_api import Browser, sync_playwright

import misheard
from misheard.audio.decode import load_audio

DEMO = Path(misheard.__file__).parent / "demo" / "weather.opus"
WORDS_PER_UTTERANCE, WORDS_PER_SECOND, DECISIONS = 20, 2.8, 100
HAS_SOUND = """() => performance.getEntriesByType("resource").some(({ name }) => name.includes("/audio"))"""
# Resolves when the page has confirmed the decision and shows the next doubt; and when it has that doubt's audio.
PRESS = """async (key) => {
  const began = performance.now(), until = async (holds) => {
    while (!holds()) await new Promise((go) => setTimeout(go, 1));
    return (performance.now() - began) / 1000;
  };
  performance.clearResourceTimings();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const shown = await until(() => document.body.ariaBusy === "false");
  if (key === "x") return [shown];
  const heard = await until(() => performance.getEntriesByType("resource").some(({ name }) => name.includes("/audio")));
  return [shown, heard, await until(() => document.querySelector("#heard span"))];
}"""


def record(name: str, audio: Path, count: int, seconds: float, random: np.random.Generator) -> dict:
    step, doubted = seconds / count, random.random(count) < 0.05
    confidences = (
        np.where(doubted, random.random(count) / 2, 1 - random.random(count) / 100).round(6).tolist()
    )
    words = [
        {"word": f"word{number}", "start": round(n * step, 2), "end": round((n + 0.9) * step, 2)}
        | {"confidence": confidences[n], "heard": "other" if doubted[n] else None, "phones": []}
        for n, number in enumerate(random.zipf(1.3, count) % 20_000)
    ]
    facts = {
        "format": 1,
        "id": name,
        "audio_filepath": str(audio),
        "text": " ".join(one["word"] for one in words),
    }
    return facts | {"confidence": 0.5, "accepted": False, "words": words, "duration": seconds}


def many_utterances(folder: Path, count: int) -> Path:
    random, rows, manifest = np.random.default_rng(0), [], folder / "corpus.jsonl"
    with (folder / "many.jsonl").open("w") as file:
        for number in range(count):
            result = record(str(number), DEMO, WORDS_PER_UTTERANCE, 4.5, random)
            rows.append({key: result[key] for key in ("id", "audio_filepath", "text")})
            file.write(json.dumps(result | {"corpus": str(manifest)}) + "\n")
    write_rows(manifest, rows)
    return folder / "many.jsonl"


def long_recording(folder: Path, hours: float, suffix: str, codec: str) -> Path:
    audio, seconds, speech = folder / f"{hours:g}-hours.{suffix}", 3600 * hours, load_audio(DEMO)[:]
    if not audio.exists():
        with av.open(audio, "w") as file:
            stream = file.add_stream(codec, rate=16000, layout="mono")
            for _ in range(int(seconds * 16000 / len(speech)) + 1):
                frame = av.AudioFrame.from_ndarray(speech[None], format="fltp", layout="mono")
                frame.sample_rate = 16000
                file.mux(stream.encode(frame))
            file.mux(stream.encode(None))
    result = record("long", audio, int(seconds * WORDS_PER_SECOND), seconds, np.random.default_rng(0))
    (folder / "long.txt").write_text(result["text"])
    return write_rows(
        folder / f"{suffix}.jsonl", [result | {"transcript_filepath": str(folder / "long.txt")}]
    )


def measure(results: Path, browser: Browser) -> list[str]:
    results.with_name(results.name + ".decisions").unlink(missing_ok=True)
    began = time.perf_counter()
    command = [sys.executable, "-m", "misheard", "review", str(results), "--no-browser"]
    server = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    try:
        page = browser.new_page()
        page.set_default_timeout(0)
        page.goto(next(line.split()[1] for line in server.stderr if line.startswith("listening:")))
        page.wait_for_function(HAS_SOUND, polling=5)
        sounded = time.perf_counter() - began
        page.wait_for_selector("#heard span")
        drawn = time.perf_counter() - began
        page.wait_for_selector("body[aria-busy=false] #reading[hidden]", state="attached")
        ranked = time.perf_counter() - began
        times = np.array([page.evaluate(PRESS, "h") for _ in range(DECISIONS)])
        (exported,) = page.evaluate(PRESS, "x")
        assert page.inner_text("#status").endswith("corrected."), page.inner_text("#status")
        assert page.inner_text("#corrections") == f"{DECISIONS} corrected"
        page.close()
    finally:
        server.terminate()
        usage = os.wait4(server.pid, 0)[2]
    shutil.rmtree(results.with_name(f"{results.stem}-corrected"))
    delays = [
        f"{1000 * np.median(column):.0f} / {1000 * np.percentile(column, 95):.0f}" for column in times.T
    ]
    return [
        *(f"{one:.1f}" for one in (sounded, drawn, ranked)),
        *delays,
        f"{exported:.1f}",
        f"{usage.ru_maxrss / 1024:.0f}",
    ]


if __name__ == "__main__":
    work = Path(sys.argv[1]).resolve()
    utterances, hours = map(float, sys.argv[2:] + ["100000", "3"][len(sys.argv) - 2 :])
    work.mkdir(parents=True, exist_ok=True)
    cases = {
        f"{utterances:,.0f} utterances": many_utterances(work, int(utterances)),
        f"{hours:g} hours, WAV": long_recording(work, hours, "wav", "pcm_s16le"),
        f"{hours:g} hours, MP3": long_recording(work, hours, "mp3", "libmp3lame"),
    }
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        header = ["Results", "First sound, s", "Its posteriorgram, s", "All ranked, s", "Next doubt, ms"]
        header += ["Its audio, ms", "Its posteriorgram, ms", "Export, s", "Peak memory, MB"]
        print_table(header, [[name, *measure(results, chromium)] for name, results in cases.items()])
