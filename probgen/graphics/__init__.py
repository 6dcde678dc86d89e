"""Figures as plain shapes: label placement, and the SVG and TikZ writers. It knows no mechanics."""
