"""COBRA, an analyzer for code-breaking games."""
