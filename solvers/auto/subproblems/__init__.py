"""Operators that solve a smaller problem in the place of the whole, and put its answer back."""
