"""One turn of one parser. libFuzzer runs only once in a process, so each turn is a fork of one that is ready."""

import hashlib
import io
import os
import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
from contextlib import redirect_stderr, suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import atheris
from fuzz_damage import damaged, keywords_in, swollen
from fuzz_record import Record

SLOWEST = 2.0
# Damage can swell a file to 10,000 words, which take two seconds even in linear time.
BYTES_PER_EXTRA_SECOND = 20_000

_GUIDED_SHARE = (
    0.8  # of a turn. The rest goes on swollen inputs, which would slow the search if they were kept
)
_COSTLY = 0.25  # seconds. Such an input is not kept either
_GROWTH_BYTES = 6000
_HUNG = 120  # seconds beyond its turn, after which a process that heeds no signal is ended
_SOURCE = Path(find_spec("misheard").origin).parent


class TooSlow(BaseException):
    """Not an Exception, so that no parser can swallow it."""


class Copy:
    """misheard and the targets, imported anew."""

    def __init__(self) -> None:
        self._forget()
        self.targets = import_module("fuzz_targets").TARGETS
        self.refusal = import_module("misheard").MisheardError
        # Damage to a file that is refused anyway would show nothing. This also loads and compiles the parsers.
        with tempfile.TemporaryDirectory() as scratch:
            (folder := Path(scratch, "files")).mkdir()
            for target in self.targets.values():
                for data in target.first_inputs():
                    target.read(target.write(data, folder))
        self._modules = self._forget()

    def use(self) -> None:
        """An import inside a function must find this copy's modules."""
        self._forget()
        sys.modules.update(self._modules)

    @staticmethod
    def _forget() -> dict:
        own = [name for name in sys.modules if name.partition(".")[0] in ("misheard", "fuzz_targets")]
        return {name: sys.modules.pop(name) for name in own}


class Parsers:
    """The traced copy guides the search. Tracing slows it, so the plain copy is the one that is timed."""

    def __init__(self) -> None:
        self.plain = Copy()
        # Numba cannot compile traced code.
        compiled = [path for path in _SOURCE.rglob("*.py") if b"njit" in path.read_bytes()]
        left_out = [".".join(path.relative_to(_SOURCE.parent).with_suffix("").parts) for path in compiled]
        with atheris.instrument_imports(["misheard"], left_out), redirect_stderr(io.StringIO()):
            self.traced = Copy()


def take_turn(parsers: Parsers, record: Record, seconds: float) -> None:
    record.corpus.mkdir(parents=True, exist_ok=True)
    memory = Path("/dev/shm")
    with tempfile.TemporaryDirectory(dir=memory if memory.is_dir() else None) as scratch:
        (folder := Path(scratch, "files")).mkdir()
        if not (child := os.fork()):
            try:
                Turn(parsers, record, folder, seconds).run()
            finally:
                traceback.print_exc()
                os._exit(1)
        try:
            _, status, usage = os.wait4(child, 0)
        except KeyboardInterrupt:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            raise
        if status:
            log = record.log.read_text(encoding="utf-8", errors="replace")
            record.keep_fault(f"exit{os.waitstatus_to_exitcode(status):+}", folder, log[-5000:])
            progress = record.progress()
            progress.seconds += usage.ru_utime + usage.ru_stime
            record.save(progress)


class Turn:
    def __init__(self, parsers: Parsers, record: Record, folder: Path, seconds: float) -> None:
        self._parsers, self._record, self._folder, self._seconds = parsers, record, folder, seconds
        self._seeds = parsers.plain.targets[record.name].first_inputs()
        self._progress = record.progress()
        self._rng = random.Random()
        self._began: float | None = None
        self._costly: list[bytes] = []
        self._readable = list(self._seeds)
        self._keywords = self._keywords_by_module()

    def run(self) -> None:
        os.dup2(os.open(self._record.log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
        resource.setrlimit(resource.RLIMIT_CPU, (int(self._seconds) + _HUNG,) * 2)
        signal.signal(signal.SIGPROF, _too_slow)
        sys.addaudithook(_stay_within_files)
        for data in self._seeds:
            self._kept_as(data).write_bytes(data)
        options = [
            f"-max_len={max(map(len, self._seeds)) + _GROWTH_BYTES}",
            f"-artifact_prefix={self._folder.parent}/",
            "-timeout=86400",  # libFuzzer's own goes by the clock, which says little on a busy machine
            "-reload=0",
            "-mutate_depth=2",
        ]
        self._parsers.traced.use()
        atheris.Setup(["fuzz", str(self._record.corpus), *options], self._test, custom_mutator=self._mutated)
        atheris.Fuzz()

    def _keywords_by_module(self) -> list[list[str]]:
        """Of the modules that the seeds run."""
        target, files = self._parsers.plain.targets[self._record.name], set()
        self._parsers.plain.use()
        sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
        for data in self._seeds:
            target.read(target.write(data, self._folder))
        sys.setprofile(None)
        own = [path for path in map(Path, files) if path.is_relative_to(_SOURCE)]
        return list(filter(None, map(keywords_in, own)))

    def _mutated(self, data: bytes, most: int, _: int) -> bytes:
        if self._began is None:
            self._began = time.process_time()
        elif self._spent() > _GUIDED_SHARE * self._seconds:
            self._finish()
        # Most of what is kept is refused at once. Left to itself, the search would seldom get past that.
        data = self._rng.choice(self._rng.choice(([data], self._seeds, self._readable)))
        if self._rng.random() < 0.4:
            return atheris.Mutate(data, most)
        return (data[:1] + damaged(data[1:], self._rng.choice(self._keywords), self._rng))[:most]

    def _test(self, data: bytes) -> None:
        began = time.process_time()
        self._try(self._parsers.traced, data)
        if time.process_time() - began > _COSTLY:
            self._costly.append(data)

    def _finish(self) -> NoReturn:
        plain = self._parsers.plain
        plain.use()
        for data in self._costly:
            self._kept_as(data).unlink(missing_ok=True)
            self._try(plain, data)
        kept = [*map(Path.read_bytes, self._record.corpus.iterdir())]
        while self._spent() < self._seconds:
            data = self._rng.choice(self._rng.choice((self._seeds, kept or self._seeds)))
            self._try(plain, data[:1] + swollen(data[1:], self._rng))
        edges = re.findall(rb"(?m)^#\d+\s+(?:INITED|NEW|REDUCE) +cov: (\d+)", self._record.log.read_bytes())
        self._progress.seed_edges = self._progress.seed_edges or int(edges[0])
        self._progress.edges = int(edges[-1])
        self._progress.seconds += self._spent()
        self._record.save(self._progress)
        os._exit(0)

    def _try(self, copy: Copy, data: bytes) -> None:
        target, is_new = copy.targets[self._record.name], self._began is not None
        path = target.write(data, self._folder)
        size = sum(file.stat().st_size for file in self._folder.iterdir())
        self._progress.inputs += is_new
        try:
            with suppress(copy.refusal):
                try:
                    signal.setitimer(signal.ITIMER_PROF, SLOWEST + size / BYTES_PER_EXTRA_SECOND)
                    target.read(path)
                finally:
                    signal.setitimer(signal.ITIMER_PROF, 0)
                self._progress.read += is_new
                self._readable += [] if is_new else [data]
        except (Exception, TooSlow) as error:
            if copy is self._parsers.plain or not isinstance(error, TooSlow):
                self._record.keep_fault(_place_of(error), self._folder, traceback.format_exc(limit=-30))

    def _spent(self) -> float:
        return time.process_time() - self._began

    def _kept_as(self, data: bytes) -> Path:
        """libFuzzer's name for an input."""
        return self._record.corpus / hashlib.sha1(data).hexdigest()


def _place_of(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((one for one in reversed(frames) if Path(one.filename).is_relative_to(_SOURCE)), frames[-1])
    return f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.name.strip('<>')}"


def _too_slow(*_: object) -> None:
    raise TooSlow


def _stay_within_files(event: str, _: object) -> None:
    """A damaged file may name a URL or a command. Following it is stopped, and is a fault."""
    if event in ("socket.connect", "socket.getaddrinfo", "subprocess.Popen", "os.system"):
        raise AssertionError(f"a parser reached {event}")
