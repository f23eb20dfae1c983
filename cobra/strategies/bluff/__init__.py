"""Bluffs: liar's dice and its variants (Ferguson and Ferguson)."""
