"""Ray: starting or joining it, and giving it runs and their `map` as tasks."""
