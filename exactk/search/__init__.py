"""Methods that work on rankings directly: local search, dynamic programming and a simple bound."""
