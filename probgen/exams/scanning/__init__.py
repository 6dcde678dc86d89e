"""Scanned papers as a source of answers. Only `reader` needs the libraries of `probgen[scan]`."""
