"""Leading a run or a whole plan from this process, and recording what finishes."""
