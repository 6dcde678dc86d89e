"""Question banks: variants of each problem, for a system that picks one and marks it itself."""
