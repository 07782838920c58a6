"""Python runs this at start-up in each process that a test gives this folder on PYTHONPATH, workers included.

Nothing may leave loopback. Opening a recording named `deadly` kills the process, as a crash in a codec would,
unless HARMLESS is set.
Opening one named `gate-N` writes the process id to `gate-N.reached` and waits while `gate-N.shut` exists.
"""

import os
import signal
import sys
import time
from pathlib import Path

FOLDER = Path(os.environ["TRAPS"])


def watch(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".opus"):
        name = Path(arguments[0]).stem
        if name == "deadly" and "HARMLESS" not in os.environ:
            os.kill(os.getpid(), signal.SIGKILL)
        if (FOLDER / f"{name}.shut").exists():
            (FOLDER / f"{name}.reached").write_text(str(os.getpid()))
            while (FOLDER / f"{name}.shut").exists():
                time.sleep(0.02)
    elif event in ("socket.bind", "socket.connect", "socket.sendto", "socket.getaddrinfo"):
        address = arguments if event == "socket.getaddrinfo" else arguments[1]
        if isinstance(address, tuple) and address[0] not in ("127.0.0.1", "::1", "localhost"):
            with (FOLDER / "strayed").open("a") as log:
                print(event, address, file=log)
            raise OSError("only loopback may be used")


sys.addaudithook(watch)
