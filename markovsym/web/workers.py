"""Each request's work in a process of its own, so that a heavy model leaves the server free."""

from __future__ import annotations

import asyncio
import multiprocessing
import threading
from collections.abc import Awaitable, Callable
from typing import TypeVar

from ..errors import LimitError
from ..worker import run_limited
from .request import PageRequest

Result = TypeVar("Result")

MEMORY_BYTES = 2 * 2**30
MOST_AT_ONCE = 4
_POLL_SECONDS = 0.05
_TIME_CURE = "Give values to more parameters, put the values in first, or ask for less."


class AbandonedError(Exception):
    """The page no longer waits for the answer, or the server is closing."""


def _start_method() -> str:
    # The server has threads and so must not fork. A fork server has the imports done already.
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return "spawn"
    multiprocessing.set_forkserver_preload([f"{__package__}.preload"])
    return "forkserver"


class Workers:
    def __init__(self, seconds: float, closing: Callable[[], bool]) -> None:
        self._closing = closing
        self._seconds = seconds
        self._start_method = _start_method()
        self._free = asyncio.Semaphore(MOST_AT_ONCE)

    async def run(
        self,
        job: Callable[[PageRequest], Result],
        order: PageRequest,
        gone: Callable[[], Awaitable[bool]],
    ) -> Result:
        """The work is stopped as soon as `gone`, as when the user has typed on."""
        try:
            await asyncio.wait_for(self._free.acquire(), self._seconds)
        except TimeoutError:
            cause = f"The server is at its limit of {MOST_AT_ONCE} models at once."
            raise LimitError(cause, "Try again in a moment.") from None
        stop = threading.Event()
        work = asyncio.ensure_future(asyncio.to_thread(self._limited, job, order, stop))
        try:
            while not work.done() and not await gone():
                await asyncio.wait([work], timeout=_POLL_SECONDS)
            stop.set()
            return await work
        finally:
            stop.set()
            self._free.release()
            work.cancel()

    def _limited(
        self, job: Callable[[PageRequest], Result], order: PageRequest, stop: threading.Event
    ) -> Result:
        def watch(seconds: float, doing: str) -> None:
            if stop.is_set() or self._closing():
                raise AbandonedError

        return run_limited(
            job,
            order,
            seconds=self._seconds,
            memory_bytes=MEMORY_BYTES,
            watch=watch,
            start_method=self._start_method,
            time_cure=_TIME_CURE,
        )
