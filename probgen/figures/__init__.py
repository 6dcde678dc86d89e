"""Structures to shapes, and shapes to SVG and TikZ."""
