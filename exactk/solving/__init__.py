"""From options and a profile to a checked result."""
