"""Reads a template file, and turns it into a checked `plan.Plan` for each combination of its choices."""
