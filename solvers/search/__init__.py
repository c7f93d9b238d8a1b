"""The steps that methods share: each drives kernels and watches the clock between calls."""
