"""The server under 16 clients, beside the command: python benchmarks/serve_load.py DATA WORK [SECONDS] [CLIPS]

Twelve clients verify clips without a break. Two send junk and two hang up, in all three protocols.
It fails on a 5xx, a logged error, a wrong answer, growing memory, or under 80% of the command's throughput.
"""

import asyncio
import json
import random
import re
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path

import httpx2
import numpy as np
from harness import print_table, rows, run, write_rows
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

GOOD, JUNK, RUDE = 12, 2, 2
BREATH = 0.25  # seconds between a bad client's tries
ROUTE = "/v1/audio/verifications"
LEAST_SHARE, MOST_GROWTH = 0.8, 1.1


@dataclass
class Load:
    http: httpx2.AsyncClient
    wyoming_port: int
    clips: list[dict]
    end: float
    random: random.Random
    statuses: Counter = field(default_factory=Counter)
    latencies: list[float] = field(default_factory=list)
    health_latencies: list[float] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    audio_seconds: float = 0.0
    judged_seconds: float = 0.0  # also counts what was finished after the end
    cpu_seconds: float = 0.0
    wrong: int = 0

    def request(self, audio: bytes, text: str) -> httpx2.Request:
        return self.http.build_request("POST", ROUTE, files={"file": ("a.opus", audio)}, data={"text": text})

    async def verify(self, clip: dict) -> None:
        began = time.monotonic()
        response = await self.http.send(self.request(clip["audio"], clip["text"]))
        self.statuses[response.status_code] += 1
        self.wrong += response.json().get("words") != clip["words"]
        self.latencies.append(time.monotonic() - began)
        if time.monotonic() <= self.end:
            self.audio_seconds += response.json().get("duration", 0)

    async def send_junk(self) -> None:
        junk = self.random.randbytes(self.random.randrange(1, 50_000))
        # The first kind waits its turn in the queue, and so is kept rare.
        (kind,) = self.random.choices(range(5), [1, 8, 8, 8, 8])
        if kind == 0:
            self.statuses[(await self.http.send(self.request(junk, "hello"))).status_code] += 1
        elif kind == 1:
            headers = {"content-type": "multipart/form-data; boundary=x"}
            self.statuses[(await self.http.post(ROUTE, content=junk, headers=headers)).status_code] += 1
        elif kind == 2:
            await self.vosk(junk.hex(), wait=True)
        else:
            await self.send_and_leave(self.wyoming_port if kind == 3 else self.http.base_url.port, junk)

    async def hang_up(self) -> None:
        clip, kind = self.random.choice(self.clips), self.random.randrange(4)
        request = self.request(clip["audio"], clip["text"])
        head = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
        whole = f"POST {ROUTE} HTTP/1.1\r\n{head}\r\n".encode() + request.read()
        if kind < 2:  # in the middle of the upload, or while waiting for the answer
            await self.send_and_leave(request.url.port, whole if kind else whole[: len(whole) // 2])
        elif kind == 2:
            await self.vosk(bytes(16_000), wait=False)
        else:
            chunk = {
                "type": "audio-chunk",
                "data": {"rate": 16000, "width": 2, "channels": 1},
                "payload_length": 640,
            }
            await self.send_and_leave(
                self.wyoming_port, ((json.dumps(chunk).encode() + b"\n" + bytes(640)) * 50)[:-9]
            )

    async def vosk(self, frame: str | bytes, wait: bool) -> None:
        with suppress(ConnectionClosed):
            async with connect(f"ws://127.0.0.1:{self.http.base_url.port}", proxy=None) as websocket:
                await websocket.send(frame)
                if wait:
                    await websocket.wait_closed()
                websocket.transport.abort()

    async def send_and_leave(self, port: int, data: bytes) -> None:
        _, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(data)
        await asyncio.sleep(0.05)
        writer.transport.abort()

    async def watch(self) -> None:
        began = time.monotonic()
        await self.http.get("/health")
        self.health_latencies.append(time.monotonic() - began)
        self.megabytes.append(await self.metric("process_resident_memory_bytes") / 2**20)

    async def metric(self, pattern: str) -> float:
        """The sum of the series that match."""
        return sum(map(float, re.findall(rf"^{pattern} (\S+)", (await self.http.get("/metrics")).text, re.M)))

    async def repeat(self, action, breath: float) -> None:
        while time.monotonic() < self.end:
            await action()
            await asyncio.sleep(breath)


async def under_load(url: str, wyoming_port: int, clips: list[dict], seconds: float) -> tuple[Load, float]:
    """Also gives the server's own count of 5xx, which covers the clients that did not wait."""
    limits = httpx2.Limits(keepalive_expiry=2)
    async with httpx2.AsyncClient(base_url=url, timeout=600, trust_env=False, limits=limits) as http:
        load, turns = (
            Load(http, wyoming_port, clips, time.monotonic() + seconds, random.Random(0)),
            cycle(clips),
        )
        load.cpu_seconds = -await load.metric("process_cpu_seconds_total")
        await asyncio.gather(
            *(load.repeat(lambda: load.verify(next(turns)), 0) for _ in range(GOOD)),
            *(load.repeat(load.send_junk, BREATH) for _ in range(JUNK)),
            *(load.repeat(load.hang_up, BREATH) for _ in range(RUDE)),
            load.repeat(load.watch, 0.5),
        )
        load.cpu_seconds += await load.metric("process_cpu_seconds_total")
        load.judged_seconds = await load.metric("misheard_audio_seconds_total.*")
        return load, await load.metric(r'misheard_requests_total.*status="5\d\d"}')


def commands_speed(clips: list[dict], work: Path) -> tuple[float, float]:
    """Seconds of audio for each second, and for each CPU second, without start-up. Notes each clip's answer."""
    costs, lengths, output = [], [], work / "load-results.jsonl"
    for part in (clips[:2], clips[:2], clips):  # the first run only fills the caches
        output.unlink(missing_ok=True)
        costs.append(run("verify", write_rows(work / "load.jsonl", part), "-o", output))
        results = [json.loads(line) for line in output.read_text("utf-8").splitlines()]
        lengths.append(sum(result["duration"] for result in results))
    for clip, result in zip(clips, results, strict=True):
        clip |= {"words": result["words"], "audio": Path(clip["audio_filepath"]).read_bytes()}
    audio, (_, few, whole) = lengths[2] - lengths[1], costs
    return audio / (whole.seconds - few.seconds), audio / (whole.cpu_seconds - few.cpu_seconds)


def main(data: Path, work: Path, seconds: float = 300, count: float = 100) -> None:
    work.mkdir(parents=True, exist_ok=True)
    clips = random.Random(0).sample(rows(data / "librispeech/dev.crowd.jsonl"), int(count))
    for clip in clips:
        del clip["duration"]  # it is rounded, and the command must hear every sample that the server does
    baseline, for_each_cpu_second = commands_speed(clips, work)
    log = work / "serve.log"
    with log.open("w") as errors:
        command = [sys.executable, "-m", "misheard", "serve", "--port", "0", "--wyoming-port", "0"]
        server = subprocess.Popen(command, stderr=errors)
    try:
        while not (places := re.search(r"wyoming: \S+:(\d+)\nlistening: (\S+)\n", log.read_text())):
            if server.poll() is not None:
                sys.exit(log.read_text())
            time.sleep(0.2)
        load, failures = asyncio.run(under_load(places[2], int(places[1]), clips, seconds))
    finally:
        server.send_signal(signal.SIGTERM)
        server.wait()
    speed = load.audio_seconds / seconds
    fifths = [float(np.median(part)) for part in np.array_split(load.megabytes, 5)]

    def spread(latencies: list[float]) -> str:
        return "{:.3f} s, {:.3f} s".format(*np.percentile(latencies, [50, 95]))

    print_table(
        ["What", "Measured"],
        [
            ["The command, times real time", f"{baseline:.1f}"],
            ["The server, times real time", f"{speed:.1f} ({speed / baseline:.0%})"],
            [
                "Seconds of audio for each CPU second: command, server",
                f"{for_each_cpu_second:.1f}, {load.judged_seconds / load.cpu_seconds:.1f}",
            ],
            ["Latency with the queue: median, 95th percentile", spread(load.latencies)],
            ["The same for `/health`", spread(load.health_latencies)],
            ["Statuses", ", ".join(f"{status}: {n}" for status, n in sorted(load.statuses.items()))],
            ["5xx; answers unlike the command's", f"{failures:g}; {load.wrong}"],
            ["Memory in each fifth of the run, MB", ", ".join(f"{one:.0f}" for one in fifths)],
        ],
    )
    faults = {
        "a 5xx": failures,
        "a wrong answer": load.wrong,
        f"an unclean run, see {log}": server.returncode or "Traceback" in log.read_text(),
        "memory grew after the first two fifths": fifths[-1] > MOST_GROWTH * fifths[1],
        "too slow": speed < LEAST_SHARE * baseline,
    }
    sys.exit("; ".join(name for name, found in faults.items() if found) or 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *map(float, sys.argv[3:]))
