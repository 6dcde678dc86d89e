"""Reads what people type and marks it against a key."""
