"""Setting an exam in the browser: the catalogue, the exam's form, and building its papers."""
