"""Drills: one engine for the terminal and the site, and the progress that it keeps."""
