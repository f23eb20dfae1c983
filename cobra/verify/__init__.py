"""Re-checks saved results on the plain formulas. It shares no code with what produced them."""
