"""Seeded random games, and the plain oracle that the engines are compared with."""
