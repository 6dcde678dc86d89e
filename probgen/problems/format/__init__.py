"""Reading a template file, and turning it into a plan for each combination of its choices."""
