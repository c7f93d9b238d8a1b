"""Capacitated plant location: limits on loads, with a tariff or with demands that split."""
