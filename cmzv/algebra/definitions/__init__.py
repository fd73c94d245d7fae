"""Functions that are defined by others: they are written out before anything is computed."""
