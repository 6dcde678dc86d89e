"""The kinds of structure that a problem can be about."""
