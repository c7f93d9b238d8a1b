"""For each kind of question: its layout, its first solution and its answer."""
