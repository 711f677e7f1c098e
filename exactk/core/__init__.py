"""Votes, the question asked of them, their counts, and orders on the alternatives."""
