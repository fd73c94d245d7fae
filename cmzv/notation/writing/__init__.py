"""From values and syntax trees to text."""
