"""Rules that fix pairs without solving: one family a file, their table, and chains of them."""
