"""Writes a textbook solution for a template or a structure file that has no steps of its own."""
