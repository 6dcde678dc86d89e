"""Turning an accepted variant into the problem record: text, figure, keys and solution."""
