"""Covering every point with few sites: lists of who covers whom, and a search by weighting."""
