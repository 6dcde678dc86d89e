"""Plane pin-jointed trusses."""
