"""Limits on one typed answer. Past them it is refused, so no text can stall the marking."""

MOST_CHARACTERS = 400
DEEPEST_NESTING = 20
LARGEST_EXPONENT = 300
MOST_ALTERNATIVES = 4
MOST_MEANINGS_OF_A_UNIT = 64
# The text is gone through once for each way of reading it. This bounds all of those passes together.
MOST_CHARACTERS_SCANNED = 6000
