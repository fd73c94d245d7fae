"""The only code that imports SymPy."""
