"""Gives a plan numbers, evaluates its steps, and checks that the result is right and fair."""
