"""Expressions as they were written."""
