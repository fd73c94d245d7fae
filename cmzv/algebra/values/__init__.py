"""Polynomials in atoms, and what is certain about them."""
