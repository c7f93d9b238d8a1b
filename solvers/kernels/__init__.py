"""Numba code. Each kernel has one signature, so it compiles once for all metrics."""
