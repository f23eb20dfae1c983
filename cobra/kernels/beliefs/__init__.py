"""Exact search where answers are uncertain."""
