"""The inner loops, compiled ahead of time. They run without the GIL."""
