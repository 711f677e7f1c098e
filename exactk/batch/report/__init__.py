"""From run logs to tables, plots and a page.

    record ─▶ row ─▶ run ─▶ history ─▶ contests ─▶ sections, plots ─▶ file

``rows`` makes a record flat, and ``runs`` says which rows belong together. ``history`` picks those that
count, and ``contest`` sets the rules side by side. Each ``by_…`` file and ``across_k`` builds one kind of
table. ``contents`` has all that a report can hold, and ``writers`` picks from that for each format.
"""
