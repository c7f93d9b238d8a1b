"""Taillard, "Heuristic Methods for Large Centroid Clustering Problems"."""
