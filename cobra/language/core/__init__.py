"""The parts of `cobra.language.expand`, which writes a game in the core layer."""
