"""Figures, tables and reports, from stored results alone."""
