"""Exact search on the sizes of classes of symbols, for pools and weighings."""
