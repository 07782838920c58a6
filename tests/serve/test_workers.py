import asyncio
import threading
from types import SimpleNamespace

import pytest

from misheard.serve.bounds import Refusal
from misheard.serve.workers import Workers, make_interruptible


def test_unwanted_work_is_dropped_from_the_queue_or_ends_at_its_next_clip():
    heard, began, go_on = [], threading.Event(), threading.Event()
    acoustic = SimpleNamespace(hear=heard.append)
    make_interruptible(acoustic)

    def two_clips():
        acoustic.hear("first")
        began.set()
        go_on.wait()
        acoustic.hear("second")

    async def scene():
        workers = Workers("requests", 1, 3)
        jobs = [
            asyncio.create_task(workers.run(work)) for work in (two_clips, lambda: heard.append("queued"))
        ]
        await asyncio.to_thread(began.wait)
        for job in jobs:
            job.cancel()
        await asyncio.wait(jobs)
        go_on.set()
        await workers.run(lambda: acoustic.hear("wanted"))

    asyncio.run(scene())
    assert heard == ["first", "wanted"]


def test_work_that_outlasts_the_grace_gets_503():
    go_on = threading.Event()

    async def scene():
        workers = Workers("requests", 1, 3)
        with workers.place():
            job = asyncio.create_task(workers.run(go_on.wait))
            await workers.drain(0.05)
            await job

    with pytest.raises(Refusal) as refused:
        asyncio.run(scene())
    go_on.set()
    assert refused.value.status == 503
