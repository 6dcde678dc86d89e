"""Reads typed answers and marks them. This package imports nothing from `probgen`.

`units` is the table of units, and `parsing` turns text into values. `kinds` has one class for each kind of
answer, and `marks` holds the marking rules and the resulting marks.
"""
