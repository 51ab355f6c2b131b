"""The data matrix, dense or sparse, and the kernels that read it."""
