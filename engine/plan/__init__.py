"""From Hydra config and overrides to a checked list of runs."""
