"""Live audio from the system's default input device."""

import queue
from collections.abc import Callable, Iterator
from typing import Any

from misheard.errors import InputError, UsageError

_BLOCK_SECONDS = 0.05
_MOST_WAITING = 200  # blocks
_PATIENCE_SECONDS = 5


class Microphone:
    """Mono 16-bit PCM at the device's own rate, which is the only one that every device offers."""

    def __init__(self) -> None:
        try:
            import sounddevice
        except ImportError:
            raise UsageError(
                "--microphone needs the `microphone` extra; run: pip install 'misheard[microphone]'"
            ) from None
        except OSError:
            raise UsageError(
                "--microphone needs the PortAudio library; install it, such as with: apt install libportaudio2"
            ) from None
        self._devices: Any = sounddevice
        try:
            self.sample_rate = int(sounddevice.query_devices(kind="input")["default_samplerate"])
        except (sounddevice.PortAudioError, ValueError):
            raise InputError("there is no microphone; connect one and make it the default input") from None

    def chunks(self, warn: Callable[[str], None]) -> Iterator[bytes]:
        waiting: queue.Queue[bytes] = queue.Queue(_MOST_WAITING)
        lost = warned = False

        def arrived(data: Any, frames: int, time: Any, status: Any) -> None:
            nonlocal lost
            lost |= status.input_overflow or waiting.full()
            if not waiting.full():
                waiting.put(bytes(data))

        block = int(_BLOCK_SECONDS * self.sample_rate)
        try:
            with self._devices.RawInputStream(
                samplerate=self.sample_rate, blocksize=block, channels=1, dtype="int16", callback=arrived
            ):
                while True:
                    yield waiting.get(timeout=_PATIENCE_SECONDS)
                    if lost and not warned:
                        warned = True
                        warn(
                            "the microphone: some audio was lost, as listening fell behind; try --quality fast"
                        )
        except (self._devices.PortAudioError, queue.Empty) as error:
            cause = str(error) or "it sends no audio"
            raise InputError(
                f"the microphone: cannot be read ({cause}); check that it is connected"
            ) from None
