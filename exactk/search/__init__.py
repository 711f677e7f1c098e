"""Methods that work on rankings directly: local search, and a simple bound."""
