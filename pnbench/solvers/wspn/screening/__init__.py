"""Which columns the iterations look at, and which variables a step may move."""
