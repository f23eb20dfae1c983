"""One play of a game, a move at a time."""
