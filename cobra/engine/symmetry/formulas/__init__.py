"""The symmetries that a game's formulas show, for listed experiments."""
