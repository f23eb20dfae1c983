"""The dialogues of `cobra play`."""
