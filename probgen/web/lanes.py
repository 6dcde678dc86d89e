"""Which threads serve which requests.

Python runs one thread at a time, so a crowd of them only starves the loop that accepts requests and notes
when they came. There are few, and exam answers have their own lane, which practice and reports cannot fill.
"""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial, wraps
from typing import ParamSpec, cast
from weakref import WeakKeyDictionary

from anyio.to_thread import current_default_thread_limiter
from fastapi import FastAPI, Response

from probgen.web.site import Site

ANSWER_THREADS, OTHER_THREADS = 3, 5

_answer_threads = ThreadPoolExecutor(ANSWER_THREADS)
_turns: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Lock] = WeakKeyDictionary()
P = ParamSpec("P")


def in_answer_lane(route: Callable[P, Response]) -> Callable[P, Awaitable[Response]]:
    """For a route that has a `site` argument and does little work."""

    @wraps(route)
    async def queued(*arguments: P.args, **named: P.kwargs) -> Response:
        work, loop = partial(route, *arguments, **named), asyncio.get_running_loop()
        if not cast(Site, named["site"]).database.is_sqlite:
            return await loop.run_in_executor(_answer_threads, work)
        # A thread would hold SQLite's one write lock while it waited for its turn to run. So the loop does
        # the work itself, one piece at a time, and takes in new requests between the pieces.
        async with _turns.setdefault(loop, asyncio.Lock()):
            await asyncio.sleep(0)
            return work()

    return queued


@asynccontextmanager
async def with_few_threads(_app: FastAPI) -> AsyncIterator[None]:
    current_default_thread_limiter().total_tokens = OTHER_THREADS
    yield
