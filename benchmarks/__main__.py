"""Run every benchmark that is not yet in the results folder, and write the tables and the plot."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from benchmarks import inputs, runs

# Each of these prints a few ratios of its own, and is left out of the quick form.
RATIOS = (
    "kernels",
    "reading",
    "workbooks",
    "study",
    "batch",
    "commands",
    "proofs",
    "explaining",
    "sizes",
    "backbone",
)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="short limits, to end within 15 minutes")
    parser.add_argument(
        "--only", action="append", metavar="TEXT", help='only series whose "set: configuration" holds this'
    )
    parser.add_argument("--results", type=Path, default=Path("benchmarks/results"))
    parser.add_argument(
        "--peer-python", default=".venv-peers/bin/python", help="a Python with igraph, corankco and highspy"
    )
    arguments = parser.parse_args()
    if missing := sum(not inputs.path_of(row["file"]).exists() for row in inputs.manifest()):
        print(
            f"{missing} files of the manifest are missing, and are left out; make data gets them",
            file=sys.stderr,
        )
    folder = arguments.results / ("quick" if arguments.quick else "full")
    folder.mkdir(parents=True, exist_ok=True)

    def wanted(title):
        return not arguments.only or any(text in title for text in arguments.only)

    done = {}
    for series in runs.plan(arguments.quick):
        title = f"{series.name}: {series.config}"
        path = folder / ("".join(c if c.isalnum() else "-" for c in title) + ".json")
        records = json.loads(path.read_text()) if path.exists() else []
        if wanted(title) and not _ended(series, records):
            for record in runs.measure(series, series.inputs[len(records) :], arguments.peer_python):
                records.append(record)
                _save(path, json.dumps(records, indent=1))
                print(f"{title}: {record['input']}: {record['seconds']:.2f} s", file=sys.stderr)
                if _ended(series, records):
                    break
        if records:
            done[series.name, series.config] = (series, records)
    for name in () if arguments.quick else RATIOS:
        if wanted(name) and not (folder / f"{name}.txt").exists():
            text = subprocess.check_output([sys.executable, "-m", f"benchmarks.{name}"], text=True)
            _save(folder / f"{name}.txt", text)

    from benchmarks import tables

    page = tables.page(done, inputs.known())
    if arguments.quick:
        page = "Short limits flatter the slow configurations, so ratios here understate.\n\n" + page
    page += "".join(
        f"\n## {path.stem}\n\n```\n{path.read_text()}```\n" for path in sorted(folder.glob("*.txt"))
    )
    _save(folder / "results.md", page)
    tables.plot(done, folder / "proved.png")
    print(page)


def _ended(series, records):
    return len(records) == len(series.inputs) or (
        series.until_unproved and records and not records[-1]["proved"]
    )


def _save(path, text):
    (draft := path.with_suffix(".part")).write_text(text, encoding="utf-8")
    draft.replace(path)


if __name__ == "__main__":
    main()
