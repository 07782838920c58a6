"""How a run's threads are shared among its clips."""

from misheard.threads import usable_cores


def shared_out(threads: int | None, clips: int) -> tuple[int, int]:
    """How many clips to do at once, and how many threads each one's networks get.

    A clip for each thread is quicker than all threads on each clip, where there are clips enough.
    """
    threads = threads or usable_cores()
    at_once = max(min(threads, clips), 1)
    return at_once, threads // at_once
