"""Play by samples of the secrets and of the experiments, where they are too many to list."""
