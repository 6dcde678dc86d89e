"""The site: practice, online submission and the instructor's pages."""
