"""Rational functions."""
