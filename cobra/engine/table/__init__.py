"""The table engine: secrets are listed, and kernels evaluate the outcomes."""
