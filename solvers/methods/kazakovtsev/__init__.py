"""Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems"."""
