"""Writing a profile as PrefLib or as a table."""
