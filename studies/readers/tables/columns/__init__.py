"""What a table's columns hold: speeds, prices and flags, each with its unit."""
