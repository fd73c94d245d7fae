"""Step 2: each sum is rebuilt from its differences, as nested sums."""
