"""Nilpotent differential systems in z with half-integer powers of z and 1 - z, and their words."""
