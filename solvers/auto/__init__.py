"""`auto`: one search with many moves. docs/auto.md describes it, and `plan.py` is its table."""
