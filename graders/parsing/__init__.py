"""Turns typed text into every value that it may mean. Start at `numbers` or `formulas`."""
