"""Moves that improve a solution, one a file. See `state.py` for what a file must have."""
