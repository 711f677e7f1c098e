"""The benchmark's records as Markdown tables and a plot."""

from exactk.runtime.errors import import_extra

DEFAULT = "default, ties skipped"
# The slower series, the faster one, and the target for the ratio of their total times.
RATIOS = [
    (("15 to 40", "none, CP-SAT's defaults"), ("15 to 40", "none, cpsat"), "at least 20"),
    (("paper", "iterated-3mot, cpsat"), ("paper", DEFAULT), "at least 30"),
    (("paper", "default"), ("paper", DEFAULT), "at most 2"),
    (("hard", "exchange-one, cpsat"), ("hard", DEFAULT), "at least 10"),
    (("paper, k=2", "igraph"), ("paper, k=2", DEFAULT), "at least 10"),
    (("paper, k=2", "corankco"), ("paper, k=2", DEFAULT), ""),
    (("paper, k=4", DEFAULT), ("paper", DEFAULT), "at most 20"),
]
BY_INPUT = ("uniform", "votes", "large", "huge", "longest", "k=6")


def seconds(series, record):
    return record["seconds"] if record["proved"] else series.limit


def total(series, records):
    return sum(seconds(series, record) for record in records)


def table(title, header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines) + "\n"


def page(done, known):
    check(done, known)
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
        (": ".join(slow), ": ".join(fast), f"{total(*done[slow]) / total(*done[fast]):.1f}", target)
        for slow, fast, target in RATIOS
        if {slow, fast} <= done.keys()
    ]
    singles = [
        (
            name,
            r["input"],
            r["alternatives"],
            r["distance"],
            r["distance"] - r["lower_bound"],
            r["proved_places"],
            f"{r['seconds']:.2f}",
            r["megabytes"],
        )
        for (name, _), (_, records) in done.items()
        if name in BY_INPUT
        for r in records
    ]
    return (
        table("Totals", ["set", "configuration", "limit (s)", "proved", "total (s)"], totals)
        + table("Ratios of total time", ["this", "over this", "ratio", "target"], ratios)
        + table(
            "Single inputs", ["set", "input", "n", "distance", "gap", "places", "seconds", "peak MB"], singles
        )
        + against_peers(done, "paper, k=2")
        + against_peers(done, "lolib")
    )


def against_peers(done, name):
    by_config = {config: records for (where, config), (_, records) in done.items() if where == name}
    rows = [
        (
            records[0]["input"],
            records[0]["alternatives"],
            *(f"{r['seconds']:.4f}" if r["proved"] else "not proved" for r in records),
        )
        for records in zip(*by_config.values(), strict=False)
    ]
    text = table(f"{name}, in seconds for each file", ["input", "n", *by_config], rows) if rows else ""
    if {"igraph", DEFAULT} <= by_config.keys():
        pairs = list(zip(by_config[DEFAULT], by_config["igraph"], strict=False))
        ahead = sum(ours["proved"] and ours["seconds"] < theirs["seconds"] for ours, theirs in pairs)
        text += f"exactk is ahead of igraph on {ahead} of {len(pairs)}, in one run of each.\n\n"
    return text


def check(done, known):
    """A time means nothing if the answer is wrong."""
    for series, records in done.values():
        for record in (record for record in records if (record["input"], series.k) in known):
            best, proved = known[record["input"], series.k]
            bound = record["distance"] if record["proved"] else record.get("lower_bound", 0)
            if bound > best or (proved and record.get("distance", best) < best):
                raise SystemExit(f"{series}: {record} contradicts the known distance {best}")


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
