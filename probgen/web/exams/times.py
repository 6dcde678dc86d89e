"""Moments as people read and type them, in an exam's time zone."""

from contextlib import suppress
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from probgen.common.errors import InputError

YEARS = range(2000, 2200)


@cache
def time_zones() -> tuple[str, ...]:
    return ("UTC", *sorted(name for name in available_timezones() if "/" in name and name[:4] != "Etc/"))


def read_time(text: str, zone: str, label: str) -> float | None:
    """`text` is as a datetime-local field sends it: "2030-01-10T09:00"."""
    if not text:
        return None
    wall = None
    with suppress(ValueError):
        wall = datetime.fromisoformat(text)
    if wall is None or wall.tzinfo or ":" not in text or wall.year not in YEARS:
        raise InputError(f"{label} should be a date and a time, such as 2030-01-31 09:00.")
    first, second = (wall.replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp() for fold in (0, 1))
    if first != second:
        happens = "comes twice" if first < second else "is skipped"
        raise InputError(f"{label} {happens} in {zone}, since the clocks change then. Choose another time.")
    return first


def for_field(moment: float | None, zone: str) -> str:
    return "" if moment is None else f"{_local(moment, zone):%Y-%m-%dT%H:%M}"


def for_file(moment: float, zone: str) -> str:
    return _local(moment, zone).isoformat(timespec="seconds")


def in_words(moment: float, zone: str, seconds: bool = False) -> str:
    """Such as "Thu 10 Jan 2030, 09:00 GMT"."""
    local = _local(moment, zone)
    name = local.tzname() or ""
    clock = f"{local:%H:%M:%S}" if seconds else f"{local:%H:%M}"
    return f"{local:%a} {local.day} {local:%b %Y}, {clock} {name if name.isalpha() else 'UTC' + name}"


def _local(moment: float, zone: str) -> datetime:
    return datetime.fromtimestamp(moment, ZoneInfo(zone))
