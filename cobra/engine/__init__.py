"""Which secrets remain, how an experiment splits them, and which experiments are equivalent."""
