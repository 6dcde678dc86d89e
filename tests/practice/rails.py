"""The answers to thermal-rail/gap in SI units, worked from its wording as a student would."""

import re
import unicodedata


def rail_answers(text):
    """The free expansion in mm, then the stress in MPa with no gap and with it."""
    plain = re.sub(r"\s+", "", unicodedata.normalize("NFKC", text)).replace("−", "-")

    def number(pattern):
        return float(re.findall(pattern.replace("#", r"(-?[\d.]+)"), plain)[-1])

    length, gap = number("each#mlong") * 1000, number("gapof#mmbetween")
    rise = number("reaches#°C") - number("laidat#°C")
    modulus, alpha = number("E=#GPaand") * 1000, number("andα=#×10") * 1e-6
    expansion = alpha * rise * length
    return expansion, -modulus * alpha * rise, -modulus * max(0, expansion - gap) / length + 0.0
