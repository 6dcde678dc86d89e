"""Why a typed answer cannot be read, and the limits that stop any text from stalling the marking."""

MAX_CHARACTERS = 400
MAX_NESTING = 20
MAX_EXPONENT = 300
MAX_ALTERNATIVES = 4
MAX_UNIT_MEANINGS = 64
# The text is scanned once for each way of reading it. This limits the total.
MAX_CHARACTERS_SCANNED = 6000


class Unreadable(Exception):
    """The text cannot be read. The message is for the student who typed it."""


class WrongDimension(Unreadable):
    """The text was read, but it is another kind of quantity than the one asked for."""


class TooAmbiguous(Unreadable):
    """The text has too many readings to try. Callers must not fall back on a partial set of them."""
