"""A real `misheard serve`, on ports of its own."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx2
import numpy as np
import soxr
from prometheus_client.parser import text_string_to_metric_families

from misheard.audio.decode import load_audio

SPEECH = Path(__file__).parent / "speech"
TOKEN = "open+sesame/1="
LAMP = "set the kitchen lights to fifty percent"


class Server:
    def __init__(self, *options, token=None):
        environment = {name: value for name, value in os.environ.items() if name != "MISHEARD_TOKEN"}
        self.process = subprocess.Popen(
            [
                sys.executable,
                "-m",
                "misheard",
                "serve",
                "--port",
                "0",
                "--wyoming-port",
                "0",
                *map(str, options),
            ],
            stderr=subprocess.PIPE,
            text=True,
            env=environment | ({"MISHEARD_TOKEN": token} if token else {}),
        )
        self.printed = ""
        for line in self.process.stderr:
            self.printed += line
            if line.startswith("wyoming: "):
                self.wyoming = line.split()[1]
            if line.startswith("listening: "):
                self.url = line.split()[1].rstrip("/")
                break
        else:
            raise AssertionError(self.printed)
        self.websocket = self.url.replace("http", "ws")
        self.headers = {"authorization": f"Bearer {token}"} if token else {}
        self.http = httpx2.Client(base_url=self.url, headers=self.headers, trust_env=False, timeout=300)

    def post(self, route, audio, files=None, **fields):
        """`audio` is a recording's name in tests/speech, or a (name, bytes) pair."""
        file = (f"{audio}.opus", (SPEECH / f"{audio}.opus").read_bytes()) if isinstance(audio, str) else audio
        return self.http.post(f"/v1/audio/{route}", files={"file": file} | (files or {}), data=fields)

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        samples = (sample for family in families for sample in family.samples if sample.name == name)
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def wait_for(self, kind, count):
        for _ in range(3000):
            if self.metric("misheard_active", kind=kind) == count:
                return
            time.sleep(0.02)
        raise AssertionError(f"the server never had {count} {kind}")

    def stop(self):
        """Whatever it was sent, it must have logged nothing, and must end cleanly."""
        self.process.send_signal(signal.SIGTERM)
        try:
            assert (self.process.communicate(timeout=120)[1], self.process.returncode) == ("", 0)
        finally:
            self.process.kill()


def pcm(*parts, rate=16000):
    """Recordings by name, and seconds of silence."""
    pieces = [
        load_audio(SPEECH / f"{p}.opus")[:] if isinstance(p, str) else np.zeros(int(p * 16000)) for p in parts
    ]
    return (soxr.resample(np.concatenate(pieces), 16000, rate) * 20000).astype("<i2").tobytes()


def message(response):
    return response.status_code, response.json()["error"]["message"]
