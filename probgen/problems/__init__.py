"""Templates, the variants drawn from them, and the problem record."""
