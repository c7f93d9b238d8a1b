"""Searching a solver's settings: the space, the race and the preset."""
