"""Searches in many dimensions, which leave the points as they are and work in single precision."""
