"""Named instances: their files, downloads and published values, and the generators."""
