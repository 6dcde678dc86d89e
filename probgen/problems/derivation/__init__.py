"""Textbook steps for a structure whose author wrote none. They are then worked and checked like any others."""
