"""Optimal strategies (thesis, definition 13), by exact search."""
