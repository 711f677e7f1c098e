"""Batches over folders of elections, and reports on their run logs."""
