"""Stored results: their format, the regression check, and the verdicts on claims."""
