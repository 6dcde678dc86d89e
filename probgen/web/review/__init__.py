"""The pages for an exam that was sat on paper: its scans, the review queue, and typing answers in."""
