# For programs that compose locant's config with their own Hydra.
defaults:
  - locant_defaults
