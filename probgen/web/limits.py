"""Limits on request size, request rate and threads. Each worker process counts requests in its own memory."""

import asyncio
import math
from collections import OrderedDict
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial, wraps
from threading import Lock
from typing import TYPE_CHECKING, ParamSpec, cast
from weakref import WeakKeyDictionary

from anyio.to_thread import current_default_thread_limiter
from fastapi import FastAPI, HTTPException, Request, Response

if TYPE_CHECKING:
    from probgen.web.site import Site

MAX_FORM_BYTES = 1_000_000
MAX_UPLOAD_BYTES = 20_000_000
MAX_SCAN_BYTES, MAX_SCAN_FILES = 2_000_000_000, 2_000
MAX_FIELDS = 3_000
MAX_FILES = 4
MAX_TRACKED_CLIENTS = 100_000

ANSWER_THREADS, OTHER_THREADS = 3, 5

_answer_threads = ThreadPoolExecutor(ANSWER_THREADS)
_loop_locks: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Lock] = WeakKeyDictionary()
P = ParamSpec("P")


@dataclass(frozen=True)
class Rate:
    """A token bucket: `burst` requests at once, refilled at `per_second`. `what` completes "Too many …"."""

    what: str
    burst: int
    per_second: float


class RateLimiter:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lock = Lock()
        # Each client's remaining tokens and the time of that count, least recently used first.
        self._left: OrderedDict[tuple[Rate, str], tuple[float, float]] = OrderedDict()

    def consume(self, rate: Rate, who: str) -> None:
        """Counts one request, or refuses it with status 429."""
        now = self._clock()
        with self._lock:
            left, then = self._left.pop((rate, who), (rate.burst, now))
            left = min(rate.burst, left + max(0.0, now - then) * rate.per_second)
            self._left[rate, who] = (left - 1 if left >= 1 else left, now)
            if len(self._left) > MAX_TRACKED_CLIENTS:
                self._left.popitem(last=False)
        if left < 1:
            wait = math.ceil((1 - left) / rate.per_second)
            message = f"Too many {rate.what}. Wait {wait} second{'s' * (wait > 1)} and try again."
            raise HTTPException(429, message, {"Retry-After": str(wait)})


def address_of(request: Request) -> str:
    """Return the client's IP address. A whole campus may share one, so limits by address must be generous."""
    return request.client.host if request.client else ""


def high_priority(route: Callable[P, Response]) -> Callable[P, Awaitable[Response]]:
    """Run a quick route without waiting behind slow pages. The route must have a `site` argument."""

    @wraps(route)
    async def queued(*arguments: P.args, **named: P.kwargs) -> Response:
        work, loop = partial(route, *arguments, **named), asyncio.get_running_loop()
        if not cast("Site", named["site"]).database.is_sqlite:
            return await loop.run_in_executor(_answer_threads, work)
        # A thread would hold SQLite's only write lock while it waited to be scheduled. So the event loop runs
        # these requests itself, one at a time, and accepts new requests between them.
        async with _loop_locks.setdefault(loop, asyncio.Lock()):
            await asyncio.sleep(0)
            return work()

    return queued


@asynccontextmanager
async def limit_threads(_app: FastAPI) -> AsyncIterator[None]:
    current_default_thread_limiter().total_tokens = OTHER_THREADS
    yield
