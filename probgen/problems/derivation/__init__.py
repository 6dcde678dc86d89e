"""Textbook steps for a structure whose author wrote none. They are worked and checked like any others."""
