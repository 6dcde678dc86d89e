"""Issuing papers to a class, and grading them."""
