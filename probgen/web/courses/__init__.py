"""Courses: their staff, students and exams, and who may reach them."""
