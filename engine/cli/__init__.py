"""The `locant` command, and what it prints."""

from locant.cli.parsing import main

__all__ = ["main"]
