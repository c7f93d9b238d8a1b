"""One run: solving, checking, and its rows."""
