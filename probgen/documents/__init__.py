"""Writing problems, papers and solutions as PDF, LaTeX, HTML and terminal text."""
