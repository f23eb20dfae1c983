"""The SAT engine, on python-sat."""
