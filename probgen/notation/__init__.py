"""Text with mathematics in it, as a tree, and its writers for LaTeX, Typst, MathML and plain text."""
