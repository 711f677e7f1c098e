"""From run logs to tables, plots and a page."""
