"""Where a `Solution` that was pickled by release 0.1.0 looks for its class."""

from locant.solvers.core.solution import Alternative, Solution

__all__ = ["Alternative", "Solution"]
