"""Interchangeable symbols, by which experiments are generated in classes and never listed."""
