"""The command's flags, their values and help, and what a mistyped one probably meant."""

import argparse
import math
import os
import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from typing import Any, NoReturn

from dpc_fast import __version__
from dpc_fast._cli.tables.cells import read_angle
from dpc_fast._cli.tables.delimited import DELIMITERS
from dpc_fast._inputs.messages import spell
from dpc_fast._inputs.metrics import METRICS, OTHER_NAMES
from dpc_fast._inputs.options import ALGORITHMS, KERNELS, LINKAGES
from dpc_fast._parallel.progress import is_terminal

DECIMALS = {"point": ".", "comma": ","}
_EXAMPLES = {
    "cluster": """
  dpc cluster my.csv -o clustered.csv
  dpc cluster my.csv --report out.html -o clustered.csv
  dpc cluster my.csv --columns x,y --d-cut 15 -k 10 > clustered.csv
  dpc cluster my.parquet --exclude year --scale zscore -o clustered.parquet
  dpc cluster places.xlsx --metric haversine --d-cut 50 -o clustered.csv""",
    "cut": """
  dpc cluster my.csv --save-graph graph.npz -o clustered.csv
  dpc cut graph.npz my.csv --n-clusters 5 -o clustered.csv""",
    "demo": """
  dpc demo
  dpc demo --plot demo.png --report demo.html""",
}
# Words that users bring from the paper, or from habit.
_OTHER_NAMES = {
    "k": "--n-clusters",
    "dc": "--d-cut",
    "eps": "--d-cut",
    "cutoff": "--d-cut",
    "radius": "--d-cut",
    "sep": "--delimiter",
    "separator": "--delimiter",
    "drop": "--exclude",
    "ignore": "--exclude",
    "usecols": "--columns",
    "cols": "--columns",
    "skiprows": "--skip-lines",
    "threads": "--jobs",
    "normalize": "--scale",
    "standardize": "--scale",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**options, allow_abbrev=False, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="dpc",
        description="Density-peaks clustering. Each command has a --help of its own.",
        epilog="examples:" + "".join(_EXAMPLES.values()),
    )
    parser.add_argument("--version", action="version", version=f"dpc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, summary: str) -> argparse.ArgumentParser:
        epilog = "examples:" + _EXAMPLES[name]
        return commands.add_parser(name, help=summary, description=summary, epilog=epilog)

    cluster = add_command("cluster", "write a table's rows with a last column `cluster`")
    cluster.add_argument(
        "file",
        metavar="FILE",
        help="text, JSON lines, .npy, .xlsx, .parquet or a folder of it; - is stdin",
    )
    _add_reading(cluster)
    _add_graph(cluster)
    cut = add_command("cut", "cut a saved decision graph again, with no new search")
    cut.add_argument("graph", metavar="GRAPH", help="a file written by --save-graph")
    cut.add_argument("file", metavar="FILE", nargs="?", help="its table, to write the full rows")
    demo = add_command("demo", "cluster 100,000 generated points")
    for command in cluster, cut, demo:
        _add_cut(command)
        _add_output(command, can_save=command is not cut)

    is_astray = argv and argv[0] not in (*commands.choices, "-h", "--help", "--version")
    if is_astray and (advice := suggest_command(argv, commands.choices)):
        parser.error(f"{argv[0]!r} is not a command; {advice}")
    args, rest = parser.parse_known_args(argv)
    # Before Python 3.12, argparse misses an optional FILE that comes after a flag.
    if args.command == "cut" and args.file is None and rest and not rest[0].startswith("--"):
        args.file = rest.pop(0)
    if rest:
        flags = {
            name: re.findall(r"(?m)(?:^  |, )(--[a-z-]+)", command.format_help())
            for name, command in commands.choices.items()
        }
        advice = suggest_flag(rest, args.command, flags)
        problem = f"unrecognized arguments: {' '.join(rest)}"
        commands.choices[args.command].error(f"{problem}; {advice}" if advice else problem)
    if args.progress is None:
        args.progress = is_terminal(sys.stderr)
    args.argv = list(argv)
    return args


def parse_reading(flags: Sequence[str]) -> argparse.Namespace:
    """The inverse of `reading_flags`."""
    parser = _Parser(prog="dpc cluster", add_help=False)
    _add_reading(parser)
    return parser.parse_args(flags)


def reading_flags(args: argparse.Namespace) -> list[str]:
    """The flags that turned the file into points."""
    flags = [word for text in args.columns for word in flag("columns", text)]
    flags += [word for text in args.exclude for word in flag("exclude", text)]
    if args.scale:  # the graph then has the periods in other units
        flags += period_flag(args.period)
    for name in "weights", "scale", "delimiter", "decimal", "encoding", "sheet":
        flags += flag(name, getattr(args, name))
    flags += flag("skip-lines", args.skip_lines or None)
    return flags + {None: [], True: ["--header"], False: ["--no-header"]}[args.header]


def flag(name: str, value: str | float | None) -> list[str]:
    """A flag whose value reads back exactly."""
    name = name.replace("_", "-")
    if value is None or value is True:
        return [f"--{name}"] if value else []
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]


def period_flag(periods: Sequence[float | None] | None) -> list[str]:
    words = [{None: "none", math.tau: "2pi"}.get(each) or spell(each) for each in periods or ()]
    return flag("period", ",".join(words[:1] if len(set(words)) == 1 else words) or None)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the points").add_argument
    add_list = partial(add, action="append", default=[], metavar="LIST")
    add_list(
        "--columns", help="names or positions from 1: x,y or 2-5 or 2- (default: measurements)"
    )
    add_list("--exclude", help="columns to leave out, written in the same way")
    add("--weights", metavar="COLUMN", help="how much each row adds to a density")
    add("--scale", choices=["minmax", "zscore"], help="bring the columns to one scale first")
    add("--period", type=_periods, metavar="P", help="where columns wrap: 360 or 2pi,none")
    add = parser.add_argument_group("the file (detected unless given)").add_argument
    add("--delimiter", type=_delimiter, help=f"one character, or {', '.join(DELIMITERS)}")
    add("--decimal", type=_decimal, metavar="{point,comma}", help="the decimal mark")
    add("--encoding", help="such as cp1251 or shift_jis")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row holds names")
    add("--skip-lines", type=_count, default=0, metavar="N", help="ignore the first N lines")
    add("--sheet", metavar="NAME", help="which sheet of a workbook")


def _add_graph(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the decision graph").add_argument
    add("--d-cut", type=float, metavar="X", help="points closer are neighbours (default: chosen)")
    add("--algorithm", choices=list(ALGORITHMS), default="exact", help="default: exact")
    add("--epsilon", type=float, metavar="X", help="s-approx: larger is rougher (default: 1)")
    add("--kernel", choices=list(KERNELS), help="default: cutoff with --d-cut, else chosen")
    add("--n-neighbors", type=int, metavar="K", help="for --kernel knn (default: 20)")
    add(
        "--metric",
        type=_metric,
        metavar="{" + ",".join(METRICS) + "}",
        default="euclidean",
        help="haversine takes latitude and longitude in degrees and measures km; precomputed "
        "takes a square matrix, lines of i j distance, or one column as from pdist "
        "(default: euclidean)",
    )


def _add_cut(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the cut (default: centers are chosen automatically)")
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "-k",
        "--n-clusters",
        type=_count_or_range,
        metavar="K",
        help="exactly K clusters, by the paper's rule; add --linkage border to keep the default's "
        "grouping of rings and the like. A range such as 2-8 takes its best supported count",
    )
    either("--delta-min", type=float, metavar="X", help="a center wherever delta is at least X")
    either("--centers", type=_rows, metavar="ROWS", help="these rows, from 0, as in 4,17,250")
    add = group.add_argument
    add(
        "--linkage",
        choices=LINKAGES,
        help="dependent is the paper's rule; border follows clusters of any shape (default: "
        "dependent with a flag above that fixes the count, else border)",
    )
    add("--min-cluster-size", type=int, metavar="N", help="smaller groups join others or are noise")
    add("--max-cluster-size", type=int, metavar="N", help="larger clusters are split")
    add("--noise", action="store_true", help="find the background, and make it cluster -1")
    add("--rho-min", type=float, default=0.0, metavar="X", help="a lower rho is noise, cluster -1")
    add("--halo", action="store_true", help="add a column `halo`: 1 at a cluster's thin edge")
    add("--probabilities", action="store_true", help="add a column `probability`, from 0 to 1")


def _add_output(parser: argparse.ArgumentParser, can_save: bool) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="OUT", help="a .csv, .tsv, .csv.gz, .parquet or .xlsx file")
    add("--details", action="store_true", help="add the columns rho, delta, dependent and center")
    add("--plot", metavar="OUT.png", help="draw the graph and the clusters (needs matplotlib)")
    add("--report", metavar="OUT.html", help="write a page to explore and change the cut")
    if can_save:
        add("--save-graph", metavar="G.npz", help="keep the decision graph for dpc cut")
    else:
        parser.set_defaults(save_graph=None)
    add = parser.add_argument_group("running").add_argument
    add(
        "-j",
        "--jobs",
        dest="n_jobs",
        type=_jobs,
        default=-1,
        metavar="N",
        help="processes (default: every core)",
    )
    add("--progress", action=argparse.BooleanOptionalAction, help="bars (default: on a terminal)")


def suggest_command(words: Sequence[str], commands: Collection[str]) -> str | None:
    """For a command line that does not start with a command."""
    if named := [word for word in words if word in commands]:
        return f"put the command first: dpc {named[0]} ..."
    files = [word for word in words if os.path.isfile(word)]
    files += [word for word in words if re.search(r"\.[A-Za-z]\w*$|^-$|/", word)]
    if words[0] not in files and (close := get_close_matches(words[0], commands, 1)):
        return f"did you mean dpc {close[0]}?"
    if files:
        return f"did you mean dpc {'cut' if files[0].endswith('.npz') else 'cluster'} {files[0]}?"
    return None


def suggest_flag(
    words: Sequence[str], command: str, flags: Mapping[str, Sequence[str]]
) -> str | None:
    """For words that `command` does not know. `flags` has each command's long flags."""
    for word in (word.partition("=")[0] for word in words if word.startswith("-")):
        if word in flags["cluster"] and word not in flags[command]:
            return f"{word} is a flag of dpc cluster"
        typed = word.lstrip("-").replace("_", "-").lower()
        names = [flag[2:] for flag in flags[command]]
        close = [_OTHER_NAMES[typed][2:]] if _OTHER_NAMES.get(typed) in flags[command] else []
        close += [name for name in names if len(typed) > 2 and name.startswith(typed)]
        if close := close or get_close_matches(typed, names, 1, cutoff=0.7):
            return f"did you mean --{close[0]}?"
    return None


def _periods(text: str) -> list[float | None]:
    return [None if word.strip().lower() == "none" else _period(word) for word in text.split(",")]


def _period(text: str) -> float:
    value = read_angle(text)
    if value is None or not 0 < value < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a positive number such as 360 or 2pi, or none")
    return value


def _metric(text: str) -> str:
    if text not in METRICS | OTHER_NAMES:
        raise ArgumentTypeError(
            f"invalid choice: {text!r} is not one of {', '.join(METRICS)}; for another of SciPy's, "
            f"save pdist(X, {text!r}) with numpy.save and use --metric precomputed"
        )
    return OTHER_NAMES.get(text, text)


def _delimiter(text: str) -> str:
    text = "tab" if text == r"\t" else text
    if text in DELIMITERS or (len(text) == 1 and text not in '"\r\n'):
        return text
    raise ArgumentTypeError(f"{text!r} is not one character or {', '.join(DELIMITERS)}")


def _decimal(text: str) -> str:
    for name, mark in DECIMALS.items():
        if text in (name, mark):
            return name
    raise ArgumentTypeError(f"{text!r} is neither point nor comma")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0 up")
    return int(text)


def _count_or_range(text: str) -> int | tuple[int, int]:
    if ends := re.fullmatch(r"(\d+)-(\d+)", text):
        return int(ends[1]), int(ends[2])
    if not text.removeprefix("-").isdecimal():
        raise ArgumentTypeError(f"{text!r} is not a whole number, or a range such as 2-8")
    return int(text)


def _rows(text: str) -> list[int]:
    return [_count(row.strip()) for row in text.split(",")]


def _jobs(text: str) -> int:
    if not text.removeprefix("-").isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a count of processes, or -1 for all")
    return int(text)
