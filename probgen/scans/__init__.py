"""From scanned pages to what students wrote on them. The image libraries come with `probgen[scan]`."""
