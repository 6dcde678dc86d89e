"""Text with mathematics in it, held neutrally, and its writers."""
