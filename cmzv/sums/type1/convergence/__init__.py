"""Whether a sum converges, and where. The paper takes that for granted."""
