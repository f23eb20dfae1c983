"""Games in which any subset may be asked: a state is a vector of counts."""
