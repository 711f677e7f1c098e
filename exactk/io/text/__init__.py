"""From bytes to lines, and what the numbers and words in them mean."""
