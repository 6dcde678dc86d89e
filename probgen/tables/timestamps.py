"""The times at which forms were submitted, read only to put repeat submissions in order."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

TIMESTAMP = re.compile(
    r"(?P<first>\d{1,4})[-/.](?P<second>\d{1,2})[-/.](?P<third>\d{1,4}),?"
    r"(?:[ T](?P<hour>\d{1,2})[:.](?P<minute>\d\d)(?:[:.](?P<seconds>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?[a-z]{0,5} ?(?:(?P<sign>[-+−])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
SERIAL_DAYS = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
NAMED_MONTH = re.compile(
    rf"^(?:[a-z]+day,? )?(?:(?P<before>\d\d?)[ -])?(?P<month>{'|'.join(MONTHS)})[a-z]*\.?[ -]"
    r"(?(before)|(?P<after>\d\d?),? )(?P<year>\d{4}|\d\d)",
    re.IGNORECASE | re.ASCII,
)


def readings(texts: Sequence[str]) -> list[dict[str, datetime]]:
    """Month first, day first, or both where the whole column cannot tell them apart."""
    both = [
        {text: moment for text in dict.fromkeys(texts) if (moment := _parse(text, day_first))}
        for day_first in (False, True)
    ]
    fullest = [reading for reading in both if len(reading) == max(map(len, both))]
    # A form lists its responses in the order in which they came.
    ordered = [reading for reading in fullest if list(reading.values()) == sorted(reading.values())]
    return ordered or fullest


def _year_first(date: re.Match[str]) -> str:
    month = MONTHS.index(date["month"].lower()) + 1
    return f"20{date['year'][-2:]}-{month}-{date['before'] or date['after']}"


def _parse(text: str, day_first: bool) -> datetime | None:
    if SERIAL_DAYS.fullmatch(text):
        return datetime(1899, 12, 30) + timedelta(days=float(text.replace(",", ".")))
    match = TIMESTAMP.fullmatch(NAMED_MONTH.sub(_year_first, text[:80]))
    if not match:
        return None
    first, second, third, hour, minute, seconds, hours, minutes = (
        int(match[name] or 0)
        for name in ("first", "second", "third", "hour", "minute", "seconds", "hours", "minutes")
    )
    if len(match["first"]) == 4:
        year, month, day = first, second, third
    else:
        year = third if third > 99 else 2000 + third
        day, month = (first, second) if day_first else (second, first)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    offset = timedelta(hours=hours, minutes=minutes) * (1 if match["sign"] == "+" else -1)
    try:
        return datetime(year, month, day, hour, minute, seconds) - offset
    except (ValueError, OverflowError):
        return None
