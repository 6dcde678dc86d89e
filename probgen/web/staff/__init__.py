"""The pages on which an instructor runs an exam."""
