"""From the relations to the columns of a table."""
