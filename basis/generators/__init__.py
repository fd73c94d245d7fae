"""The constants that tables are written in."""
