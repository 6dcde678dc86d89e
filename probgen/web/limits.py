"""Limits on how much and how often. Counts are kept by each worker process, in memory."""

import math
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock

from fastapi import HTTPException, Request

MAX_FORM_BYTES = 1_000_000
MAX_UPLOAD_BYTES = 20_000_000
MAX_FIELDS = 3_000
MAX_FILES = 4
MOST_REMEMBERED = 100_000


@dataclass(frozen=True)
class Rate:
    """`burst` requests at once, then `per_second`. `what` completes "Too many …"."""

    what: str
    burst: int
    per_second: float


class Limiter:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lock = Lock()
        # What is left of each allowance, and when that was so; the least recently used comes first.
        self._left: OrderedDict[tuple[Rate, str], tuple[float, float]] = OrderedDict()

    def spend(self, rate: Rate, who: str) -> None:
        """Counts one request, or refuses it with status 429."""
        now = self._clock()
        with self._lock:
            left, then = self._left.pop((rate, who), (rate.burst, now))
            left = min(rate.burst, left + max(0.0, now - then) * rate.per_second)
            self._left[rate, who] = (left - 1 if left >= 1 else left, now)
            if len(self._left) > MOST_REMEMBERED:
                self._left.popitem(last=False)
        if left < 1:
            wait = math.ceil((1 - left) / rate.per_second)
            message = f"Too many {rate.what}. Wait {wait} second{'s' * (wait > 1)} and try again."
            raise HTTPException(429, message, {"Retry-After": str(wait)})


def address_of(request: Request) -> str:
    """A whole campus may share one, so count by it only what a class would not do in earnest."""
    return request.client.host if request.client else ""
