"""One run at a time in an exam's folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from probgen.errors import InputError

LOCK_FILE = ".lock"


@contextmanager
def exclusive(folder: Path, *, patience: float = 0.0) -> Iterator[None]:
    """Waits `patience` seconds for its turn. The system frees the lock however its holder ends."""
    lock = FileLock(folder / LOCK_FILE, timeout=patience)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another probgen is working in this folder. Run this again when it has finished."
        ) from None
    try:
        yield
    finally:
        lock.release()
