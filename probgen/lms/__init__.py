"""The files that Moodle, Canvas, Gradescope and the gradebooks import."""
