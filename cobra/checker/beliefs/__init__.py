"""Checks proofs where the codemaker chooses or lies, the secret moves, or a play may fail."""
