"""A whole study: the checks before it, reuse, provenance and progress."""
