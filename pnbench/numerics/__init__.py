"""What all numerical code shares: array types, compiled kernels, their cache, and threads."""
