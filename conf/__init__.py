"""The table of keys, and Hydra's config groups: problem, solver and experiment."""
