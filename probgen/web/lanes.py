"""Which threads serve which requests.

Python runs one thread at a time, so a crowd of them only starves the loop that accepts requests and notes
when they came. There are few, and exam answers have their own, which practice and reports cannot take up.
"""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial, wraps
from typing import ParamSpec

from anyio.to_thread import current_default_thread_limiter
from fastapi import FastAPI, Response

ANSWER_THREADS, OTHER_THREADS = 3, 5

_answer_lane = ThreadPoolExecutor(ANSWER_THREADS)
P = ParamSpec("P")


def in_answer_lane(route: Callable[P, Response]) -> Callable[P, Awaitable[Response]]:
    @wraps(route)
    async def queued(*arguments: P.args, **named: P.kwargs) -> Response:
        work = partial(route, *arguments, **named)
        return await asyncio.get_running_loop().run_in_executor(_answer_lane, work)

    return queued


@asynccontextmanager
async def with_few_threads(_app: FastAPI) -> AsyncIterator[None]:
    current_default_thread_limiter().total_tokens = OTHER_THREADS
    yield
