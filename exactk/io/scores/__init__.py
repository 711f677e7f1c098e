"""Votes from scores, and the questions that a table of scores may raise."""
