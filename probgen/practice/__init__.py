"""Practice drills for the terminal and the site, and the student's saved progress."""
