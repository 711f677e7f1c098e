"""Answers as lines for the one who holds the file of votes. These may quote it."""
