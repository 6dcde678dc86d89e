"""Putting an exam's totals into the file that a gradebook exported, in the form that it imports."""
