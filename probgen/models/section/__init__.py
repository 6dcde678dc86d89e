"""The properties of a cross-section, as a problem of its own."""
