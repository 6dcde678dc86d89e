"""Figures of axially loaded members."""
