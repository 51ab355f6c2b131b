"""The Hessian on the working set: as scaled columns, or as a Gram matrix."""
