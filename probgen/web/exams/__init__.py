"""The exams that the site serves: their rules, enrolments and submissions."""
