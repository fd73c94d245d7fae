"""Rewrites values in the generators, or in a user's own constants."""
