"""Studies from Python. The command line calls the same functions."""
