"""The steps that methods share where clusters have capacities."""
