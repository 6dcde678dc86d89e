"""The state of plane stress at a point."""
