"""The engine for uncertain answers: parts may overlap, and secrets and their weights change."""
