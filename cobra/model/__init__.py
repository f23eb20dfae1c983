"""The immutable model of a game and of a strategy (thesis, chapter 3)."""
