"""Hydra config groups: problem, solver and experiment."""
