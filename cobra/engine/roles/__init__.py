"""Experiments that give each symbol a role: a pan, a pool, or the rats that taste it."""
