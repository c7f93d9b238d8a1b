"""locant beside its peers. docs/benchmarks.md holds the figures and explains the method."""
