"""Text to `Game`, with errors that point at the text; and `Game` back to text."""
