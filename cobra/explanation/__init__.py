"""Short formulas for sets of secrets."""
