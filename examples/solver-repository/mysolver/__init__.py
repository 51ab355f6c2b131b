"""A small solver package that knows nothing of pnbench."""
