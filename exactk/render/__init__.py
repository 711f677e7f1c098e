"""Results as text, tables, pages and plots.

``text/`` has what commands print. ``explanation/``, ``ranking_table`` and ``study`` build documents, which
``document/`` writes in each format. ``plots/`` draws, and ``in_python`` serves a result's own methods.
"""
