"""Limits on one typed answer. Past them it is refused, so no text can stall the marking."""

MOST_CHARACTERS = 400
DEEPEST_NESTING = 20
LARGEST_EXPONENT = 300
# Every way of reading a text is tried. One with more ways than this needs brackets.
MOST_READINGS = 256
MOST_ALTERNATIVES = 4
# Values in one box: alternatives, steps of working and restatements together.
MOST_VALUES = 24
