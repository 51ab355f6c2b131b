"""WSPN, pnbench's own solver."""
