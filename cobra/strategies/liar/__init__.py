"""Games in which the codemaker may lie."""
