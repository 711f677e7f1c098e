"""A report as one HTML page that loads nothing and runs no script."""

from base64 import b64encode

from exactk.batch.report.plots import picture
from exactk.batch.report.sections import Report, Section, comparison
from exactk.render.tables import html_text, to_html

FOLDED_ROWS = 20

_HEAD = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>exactk report</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2126; background: #fff;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; margin-bottom: 0.2rem; }
h2, summary { font-size: 1.15rem; font-weight: 600; margin: 1.8rem 0 0.6rem; }
summary { cursor: pointer; }
img { max-width: 100%; }
p, h2, li { overflow-wrap: anywhere; }
.wide { overflow-x: auto; }
.beside { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: flex-start; margin-top: 1rem; }
.beside ul { flex: 1 1 18rem; margin: 0; padding-left: 1.1rem; color: #555c66; font-size: 0.88rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.75rem; text-align: right; vertical-align: top; white-space: nowrap; }
th { border-bottom: 2px solid #1d2126; }
.text { text-align: left; white-space: pre-wrap; }
tbody tr:nth-child(even) { background: #f3f5f7; }
.alarm { background: #fde8e6; border-left: 4px solid #c4281b; padding: 0.6rem 0.9rem; }
</style>
</head>
<body>
<h1>exactk report</h1>
"""


def page(report: Report, runs: bool = True) -> str:
    parts = [_HEAD, f"<p>{html_text(report.headline)}</p>"]
    parts += [f'<p class="alarm" role="alert">{html_text(alarm)}</p>' for alarm in report.alarms]
    for contest in report.contests:
        section = comparison(contest)
        parts.append(f"<h2>{html_text(section.title)}</h2>")
        if contest.files:
            plots = b64encode(picture([contest], "svg")).decode()
            parts.append(
                f'<img alt="Plots of the runs in the table below" src="data:image/svg+xml;base64,{plots}">'
            )
        notes = "".join(f"<li>{html_text(note)}</li>" for note in section.notes)
        parts.append(f'<div class="beside">{_table(section)}<ul>{notes}</ul></div>')
    for section in [*report.troubles(), *([report.brief_runs()] if runs else [])]:
        state = "" if len(section.rows) > FOLDED_ROWS else " open"
        title = f"{html_text(section.title)} ({len(section.rows):,})"
        parts.append(f"<details{state}><summary>{title}</summary>{_table(section)}</details>")
    return "\n".join([*parts, "</body>", "</html>", ""])


def _table(section: Section) -> str:
    return f'<div class="wide">{to_html(section.header, section.rows, section.left)}</div>'
