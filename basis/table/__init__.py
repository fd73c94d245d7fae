"""What a table holds, and how it is laid out."""
