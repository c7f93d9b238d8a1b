"""The Lagrangian relaxation: bounds, dives, column pricing and reduction."""
