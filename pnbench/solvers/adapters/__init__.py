"""Solvers that wrap a user's existing Python code: a function, or a file written for benchopt."""
