"""Chaves, Correa and Lorena, "Clustering Search Heuristic for the Capacitated p-Median Problem"."""
