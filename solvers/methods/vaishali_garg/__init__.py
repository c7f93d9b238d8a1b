"""Vaishali and Garg's hybrid approach to the capacitated centered clustering problem."""
