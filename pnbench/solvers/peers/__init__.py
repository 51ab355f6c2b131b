"""Adapters of outside libraries."""
