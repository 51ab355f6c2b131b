"""Claims, and the checks and statistics that judge them from stored results."""
