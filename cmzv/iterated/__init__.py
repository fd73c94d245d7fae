"""Iterated integrals in any letters. They know nothing of tables or sums."""
