"""Questions that are asked as a series of others."""
