"""Straight beams in bending, on any supports."""
