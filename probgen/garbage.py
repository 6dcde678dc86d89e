"""Less work for Python's collector of cycles, in the processes that probgen itself runs."""

import atexit
import gc
from functools import cache

# Python looks for cycles after every 700 new objects, and one paper is 20,000 objects without a cycle.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@cache
def collect_rarely() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Otherwise the last act of a process is to search everything that it has imported.
    atexit.register(gc.freeze)
