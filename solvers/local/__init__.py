"""Local search without capacities: location-allocation, swaps, jumps, regions and crossover."""
