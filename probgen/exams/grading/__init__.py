"""Marking a class against an exam's record, under the instructor's settings and decisions."""
