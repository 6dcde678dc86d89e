"""Turns a variant into the text, keys, figure and worked solution of a problem record."""
