"""Pan and Zhu, "An Efficient Local Search Algorithm for k-Median Problem"."""
