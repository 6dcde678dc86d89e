"""Data only: scenarios, materials and page layouts."""
