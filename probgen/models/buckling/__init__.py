"""The elastic buckling of a straight column."""
