"""Checks that a table must pass."""
