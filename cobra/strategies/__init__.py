"""Ways to play: greedy, and optimal by exact search."""
