"""Structures and their solver, in SI floats."""
