"""Races: two players each break a code, as in Guess Who (Cushing and others)."""
