"""Cross-sections that are built up of rectangles, circles and holes. Several models share them."""
