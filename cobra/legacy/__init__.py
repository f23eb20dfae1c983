"""What users of the original COBRA tool rely on: its game scripts and its printed lines."""
