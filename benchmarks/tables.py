"""The benchmark's records as Markdown tables and a plot."""

from exactk.runtime.errors import import_extra

DEFAULT = "default, ties skipped"
# A set, the slower configuration, the faster one, and the target for the ratio of their total times.
RATIOS = [
    ("15 to 40", "none, CP-SAT's defaults", "none, cpsat", "at least 20"),
    ("paper", "iterated-3mot, cpsat", DEFAULT, "at least 30"),
    ("paper", "default", DEFAULT, "at most 2"),
    ("hard", "exchange-one, cpsat", DEFAULT, "at least 10"),
    ("paper, k=2", "igraph", DEFAULT, "at least 10"),
    ("paper, k=2", "corankco", DEFAULT, ""),
]
BY_INPUT = ("uniform", "votes", "large", "huge", "open")


def seconds(series, record):
    return record["seconds"] if record["proved"] else series.limit


def total(series, records):
    return sum(seconds(series, record) for record in records)


def table(title, header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines) + "\n"


def page(done, expected):
    check(done, expected)
    totals = [
        (
            name,
            config,
            series.limit,
            f"{sum(r['proved'] for r in records)} of {len(records)}",
            f"{total(series, records):.2f}",
        )
        for (name, config), (series, records) in done.items()
        if name not in BY_INPUT
    ]
    ratios = [
        (name, slow, fast, f"{total(*done[name, slow]) / total(*done[name, fast]):.1f}", target)
        for name, slow, fast, target in RATIOS
        if {(name, slow), (name, fast)} <= done.keys()
    ]
    singles = [
        (
            name,
            r["input"],
            r["alternatives"],
            r["distance"],
            r["distance"] - r["lower_bound"],
            f"{r['seconds']:.2f}",
            r["megabytes"],
        )
        for (name, _), (_, records) in done.items()
        if name in BY_INPUT
        for r in records
    ]
    return (
        table("Totals", ["set", "configuration", "limit (s)", "proved", "total (s)"], totals)
        + table("Ratios of total time", ["set", "this", "over this", "ratio", "target"], ratios)
        + table("Single inputs", ["set", "input", "n", "distance", "gap", "seconds", "peak MB"], singles)
        + against_igraph(done)
    )


def against_igraph(done):
    if not {("paper, k=2", "igraph"), ("paper, k=2", DEFAULT)} <= done.keys():
        return ""
    pairs = zip(done["paper, k=2", "igraph"][1], done["paper, k=2", DEFAULT][1], strict=False)
    rows = [
        (
            ours["input"],
            ours["alternatives"],
            f"{'' if theirs['proved'] else '> '}{theirs['seconds']:.4f}",
            f"{ours['seconds']:.4f}",
        )
        for theirs, ours in pairs
    ]
    return table("k=2, file by file", ["input", "n", "igraph (s)", "exactk (s)"], rows)


def check(done, expected):
    """A time means nothing if the answer is wrong."""
    for series, records in done.values():
        for record in records:
            row = expected.get(record["input"], {})
            known = row.get("distance" if series.k == 3 else "distance_k2")
            if known and record["proved"]:
                wrong = (
                    record["distance"] != int(known)
                    if row["proved"] == "yes"
                    else record["distance"] > int(known)
                )
                if wrong:
                    raise SystemExit(
                        f"{series}: {record['input']} was proved at {record['distance']}, not {known}"
                    )


def plot(done, path):
    figure = import_extra("matplotlib.figure", "plot", "the plot").Figure(
        figsize=(12, 4.2), layout="constrained"
    )
    colours = {}
    for axes, name in zip(figure.subplots(1, 3), ("paper", "hard", "paper, k=2"), strict=True):
        for (where, config), (series, records) in done.items():
            if where == name and (config == DEFAULT or not config.startswith("default")):
                times = sorted(record["seconds"] for record in records if record["proved"])
                label = None if config in colours else config
                colour = colours.setdefault(config, f"C{len(colours)}")
                counts = [*range(len(times) + 1), len(times)]
                axes.step([1e-4, *times, series.limit], counts, where="post", color=colour, label=label)
        axes.set(
            title=name, xscale="log", xlim=(1e-3, 150), xlabel="seconds for each file", ylabel="files proved"
        )
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=90)
