"""Symmetry breaking (thesis, section 3.5). It changes the time taken, never an answer."""
