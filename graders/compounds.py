"""One quantity written in two or three units: 6'-3", 1 m 20 cm, 22°30'."""

import re

from graders.unit_names import meanings

_PART = r"(\d[\d.,/ -]*?) ?"
_FEET_AND_INCHES = re.compile(
    rf"(?i)([-+]?) ?{_PART}(?:'|(?:ft|feet|foot)\.?)(?: ?[-,] ?| and | )?{_PART}(\"|in(?:ch|ches|s)?\.?)?"
)
_DEGREES_AND_MINUTES = re.compile(
    rf"(?i)([-+]?) ?{_PART}(?:°|deg(?:rees?)?) ?{_PART}(?:'|min(?:ute)?s?)(?: ?{_PART}(?:\"|sec(?:ond)?s?))?"
)
_METRIC = r"(m|cm|mm|(?:centi|milli)?met(?:re|er)s?)"
_TWO_METRIC = re.compile(rf"([-+]?) ?(\d+) ?{_METRIC}(?:,? | and )?(\d{{1,3}}(?:[.,]\d\d?)?) ?{_METRIC}")


def as_sum(text: str) -> str | None:
    """The same quantity in one unit, or None if it is not compound. One sign governs all of the parts."""
    if found := _DEGREES_AND_MINUTES.fullmatch(text):
        return f"{found[1]}(({found[2]})+({found[3]})/60+({found[4] or 0})/3600)°"
    return _metric(text) or _feet_and_inches(text)


def _metric(text: str) -> str | None:
    if not (found := _TWO_METRIC.fullmatch(text)):
        return None
    sign, whole, larger, rest, smaller = found.groups()
    per = round(meanings(larger)[0].factor / meanings(smaller)[0].factor)
    # In "1 m 100 cm" the length is said twice.
    is_remainder = per > 1 and float(rest.replace(",", ".")) < per
    return f"{sign}({per}*{whole}+{rest}) {smaller}" if is_remainder else None


def _feet_and_inches(text: str) -> str | None:
    found = _FEET_AND_INCHES.fullmatch(text)
    # Without an inch mark, 15'300 is one number, grouped the Swiss way.
    if not found or not (found[4] or re.fullmatch(r"(?:\d|1[01])(?:[. ].*)?", found[3])):
        return None
    if found[4] and "'" in text and re.match(r"\d{3}", found[3]):
        return None
    inches = re.sub(r"(?<=\d)-(?=\d+/)", " ", found[3])
    return f"{found[1]}(12*({found[2]})+({inches})) in"
