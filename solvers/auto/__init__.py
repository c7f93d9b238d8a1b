"""The portfolios of `auto`, their trials and their parameters; see docs/auto.md."""
