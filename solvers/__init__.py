"""How to solve it. docs/architecture.md gives the folders' order."""
