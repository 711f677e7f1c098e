"""What the user docs show of the interface. ``python -m tests.released.interface`` prints it as facts."""

import inspect
import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from click.testing import CliRunner

import exactk
import exactk.io
from exactk.cli import cli
from tests.instances import INSTANCES

FILE = INSTANCES / "four-parties.soc"
PAGES = [INSTANCES.parent / "README.md", *INSTANCES.parent.glob("docs/*.md")]
DOCS = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
# All that the docs set as code.
CODE = "\n".join(re.findall(r"```(?s:.*?)```|`[^`\n]+`|\n    .*", "\n".join(DOCS.values())))
WORDS = set(re.findall(r"[\w-]+", CODE))
BY_NAME = ("first_choices", "places", "alternatives")


def commands():
    context = click.Context(cli)
    for name in cli.list_commands(context):
        params = cli.get_command(context, name).params
        for place, argument in enumerate((p for p in params if isinstance(p, click.Argument)), 1):
            yield f"exactk {name}: argument {place}"
            if argument.nargs == -1:
                yield f"exactk {name}: argument {place} repeats"
        for option in (p for p in params if isinstance(p, click.Option) and p.opts[0] in WORDS):
            head = f"exactk {name} {option.opts[0]}"
            yield f"{head} takes {0 if option.is_flag else option.nargs}"
            yield from (f"{head} {each}" for each in getattr(option.type, "choices", ()) if each in WORDS)
            if option.multiple:
                yield f"{head} repeats"
            if not option.required:
                yield f"{head} is optional"
            for default in option.default if isinstance(option.default, list) else [option.default]:
                if isinstance(default, str | int | float) and not option.is_flag:
                    yield f"{head} defaults to {default}"


def signature(name, function):
    """A parameter's place counts only where the docs write it in the call."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, parameter in enumerate(parameters, 1):
        in_call = re.search(rf"`{name.rpartition('.')[2]}\([^`*]*\b{parameter.name}\b", CODE)
        if in_call and parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) in place {place}"
        if parameter.name in WORDS and parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}={parameter.default!r})"


def python(folder):
    profile = exactk.read(FILE)
    result = exactk.solve(profile, proof=folder / "proof")
    things = (profile, result, result.precedences, exactk.Tally(profile), exactk.explain(profile))
    for thing in (*things, exactk.verify(result.proof)):
        kind = type(thing).__name__
        # The fields of a result are the keys of its record, and the rest is in its row of the table.
        shown = re.findall(r"`(\w+)", re.search(rf"(?m)^\| `{kind}\b.*", DOCS["python.md"])[0])
        if isinstance(thing, exactk.Result):
            shown += re.findall(r"`(\w+)", DOCS["records.md"])
        for name in set(shown) & set(dir(thing)):
            yield f"{kind}.{name}"
            if inspect.ismethod(method := getattr(thing, name)):
                yield from signature(f"{kind}.{name}", method)
    for name in exactk.__all__:
        public = getattr(exactk, name)
        yield f"exactk.{name}"
        yield from (
            f"exactk.{name} is a {base.__name__}"
            for base in getattr(public, "__bases__", ())
            if base.__name__ in WORDS
        )
        if inspect.isfunction(public) or name == "Tally":
            yield from signature(name, public)
    for name in ("read_bytes", "write_preflib"):
        yield from signature(f"io.{name}", getattr(exactk.io, name))


def records(folder):
    def run(*arguments):
        return json.loads(CliRunner().invoke(cli, [*map(str, arguments), "--json"]).stdout)

    log, empty, grid, proof = (folder / name for name in ("runs.jsonl", "empty.soc", "grid.csv", "proof"))
    empty.touch()
    grid.write_text("Voter,Count,a,b,c\nAnn,2,1,2,3\nBob,1,2,,1\nCy,4,3,1,2\n")
    yield from keys("solve", run("solve", FILE, "--all", "--top", 2, "--before", "z > t", "--proof", proof))
    yield from keys("verify", run("verify", proof, FILE))
    yield from keys("verify", run("verify", proof, grid))
    yield from keys("explain", run("explain", FILE, "--why", "z", "t", "--resamples", 40))
    yield from keys("score", run("score", FILE, "x > y > z > t"))
    yield from keys("compare", run("compare", FILE, "--engine", "dp"))
    yield from keys("prune", run("prune", FILE, "--pairs", "--explain", "t", "z"))
    yield from keys("study", run("study", "--alternatives", 3, "--votes", 3, "--samples", 2, "--jobs", 1))
    yield from keys("check-rule", run("check-rule", "--threshold", "3/5", "--alternatives", 3))
    yield from keys("batch", run("batch", FILE, empty, grid, "--out", log, "--jobs", 1, "--all"))
    for record in map(json.loads, log.read_text().splitlines()):
        yield from keys(f"log of {record['kind']}", record)


def keys(path, value):
    if isinstance(value, dict):
        by_name = path.endswith(tuple(f"[{key}]" for key in BY_NAME))
        for key, inner in value.items():
            if by_name or key in WORDS:
                yield from keys(f"{path}[{'NAME' if by_name else key}]", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from keys(f"{path}[]", inner)
    if "[" in path:
        yield path if value is None else f"{path} is {type(value).__name__}"


def facts():
    with TemporaryDirectory() as folder:
        return {*commands(), *python(Path(folder)), *records(Path(folder))}


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
