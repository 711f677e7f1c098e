"""The steps from a source to a Profile: find its format, pool several, finish, or offer readings."""
