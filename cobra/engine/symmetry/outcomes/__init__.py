"""The symmetries that only the outcome table shows, for exact search."""
