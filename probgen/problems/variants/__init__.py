"""Drawing the givens of a plan, working its steps, and judging the variant."""
