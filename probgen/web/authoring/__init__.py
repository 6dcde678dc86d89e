"""A course's own templates and pictures."""
