"""`auto` for opening costs, limits on the distance, coverage and the longest distance."""
