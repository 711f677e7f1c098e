"""Studies: comparisons, batches and their run logs, simulations, reports and plots."""
