"""Operators that raise the lower bound."""
