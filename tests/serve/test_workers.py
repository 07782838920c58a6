import asyncio
import threading

import numpy as np
import pytest

from misheard.acoustic.clip import Clip
from misheard.serve.bounds import Refusal
from misheard.serve.workers import Workers


def test_unwanted_work_is_dropped_from_the_queue_or_ends_at_its_next_clip():
    heard, began, go_on = [], threading.Event(), threading.Event()

    def hear(name):
        assert Clip(np.ones(640, np.float32)).frames == 2
        heard.append(name)

    def two_clips():
        hear("first")
        began.set()
        go_on.wait()
        hear("second")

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
        await workers.run(lambda: hear("wanted"))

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
