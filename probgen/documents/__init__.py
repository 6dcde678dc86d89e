"""Records to PDF, LaTeX and HTML."""
