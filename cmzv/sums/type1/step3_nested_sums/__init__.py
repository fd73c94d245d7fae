"""Step 3: nested sums become Z-sums and multiple zeta values."""
