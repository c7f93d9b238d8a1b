"""Running and checking runs, in this process or on Ray."""
