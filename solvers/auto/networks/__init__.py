"""`auto` on networks that are too large for a matrix: parts of them become matrices."""
