"""Building an exam: from an exam file and a class to a record and printed papers."""
