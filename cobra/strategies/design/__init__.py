"""Non-adaptive designs (thesis, definition 17), and the strategies built on them."""
