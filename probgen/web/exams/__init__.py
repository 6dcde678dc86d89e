"""The exams that the site serves: their rules, and what students hand in."""
