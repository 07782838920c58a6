import subprocess
import sys
from contextlib import suppress
from threading import Barrier, BrokenBarrierError

import pytest

from misheard.lazy import once
from misheard.threads import in_threads

LATE = """
import threading

def work():
    threading.main_thread().join()
    from misheard.threads import in_background, in_threads

    in_background(lambda: 1 / 0)
    print(*in_threads(abs, [-1, -2, -3], 2))

threading.Thread(target=work).start()
"""


@pytest.mark.parametrize("first", ["", "import concurrent.futures.thread"])
def test_a_thread_that_outlives_the_main_one_can_still_share_out_work(first):
    run = subprocess.run([sys.executable, "-c", first + LATE], capture_output=True, text=True, timeout=60)
    assert (run.stdout, run.stderr) == ("1 2 3\n", "")


def test_two_threads_that_ask_together_get_one_value():
    both_inside = Barrier(2)

    @once
    def made():
        with suppress(BrokenBarrierError):
            both_inside.wait(0.2)
        return object()

    first, second = in_threads(lambda _: made(), range(2), 2)
    assert first is second
