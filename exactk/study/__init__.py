"""Comparisons of rules, random elections, and the check of a majority rule."""
