"""Reduces single words by the coaction, with no table of their weight. See docs/coaction.md."""
