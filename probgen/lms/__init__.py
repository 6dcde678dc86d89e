"""Exports for Moodle, Canvas and Gradescope, and grade files for their gradebooks."""
