"""Stored results: their formats, and the regression check."""
