"""Warnings that other flags may suit the table better."""

import math
import warnings
from argparse import Namespace
from contextlib import suppress

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.arguments import flag, period_flag
from dpc_fast._cli.inputs import Periods, periods_by_column, scaled, unwrapped
from dpc_fast._cli.messages import shell_line
from dpc_fast._cli.tables.reading import Selection
from dpc_fast._cli.tables.table import quoted
from dpc_fast._estimator import DensityPeaks
from dpc_fast._graph import record_of
from dpc_fast._inputs.frames import name_words
from dpc_fast._inputs.messages import listed, warn
from dpc_fast._inputs.units import BY_COLUMN, describe_dwarfing, dwarfing_columns, needs_scale
from dpc_fast._pictures.view import sample_rows

TRIAL_VALUES = 200_000  # at most, in the sample that is clustered with and without --scale
TRIAL_ROWS = 20_000
CLEARLY = 1.5  # times the support
_ANGLE_WORDS = {"phi", "psi", "chi", "omega", "dihedral", "torsion", "angle", "azimuth", "heading"}


def give_hints(selection: Selection, args: Namespace) -> None:
    if args.metric not in BY_COLUMN:
        return
    wrapping = None if args.period else _wrapping(selection, args)
    hints = [_other_metric(selection, args), wrapping]
    has_vectors = any(width > 1 for _, width in selection.widths)
    if not (selection.hint or wrapping or args.scale or has_vectors):
        hints.append(_units(selection, args))
    for hint in filter(None, hints):
        warn(hint)


def _other_metric(selection: Selection, args: Namespace) -> str | None:
    if selection.hint is None:
        return None
    metric, why = selection.hint
    unfit = [flag for flag in ("scale", "period", "d_cut") if getattr(args, flag) is not None]
    return f"{why}; if so, use --metric {metric}{_without(unfit, args)}"


def _without(unfit: list[str], args: Namespace) -> str:
    """The flags that would stand in the way of a hint."""
    names = unfit + ["algorithm"] * (args.algorithm != "exact")
    return f", without {', '.join('--' + n.replace('_', '-') for n in names)}" if names else ""


def _wrapping(selection: Selection, args: Namespace) -> str | None:
    periods = [
        declared or _full_turn(name, values)
        for name, declared, values in zip(
            selection.used, selection.periods, selection.points.T, strict=True
        )
    ]
    names = [quoted(name) for name, period in zip(selection.used, periods, strict=True) if period]
    if not names:
        return None
    source = "the file declares" if any(selection.periods) else "the values suggest"
    flags = " ".join(period_flag(periods))
    others = [period for at, period in enumerate(periods) if at not in selection.doubted]
    if selection.doubted and any(others):  # one period for each column that is left
        excluded = ",".join(selection.doubted.values())
        flags = (
            f"--exclude {excluded} {' '.join(period_flag(others))} (to keep all columns, {flags})"
        )
    return (
        f"{source} a period for {listed(names)}; to cluster across the seam, use "
        f"{flags}{_without([], args)}"
    )


def _full_turn(name: str, values: Floats) -> float | None:
    """The period of a column that is named like an angle and reaches both ends of a turn."""
    if _ANGLE_WORDS.isdisjoint(name_words(name)):
        return None
    low, high = float(values.min()), float(values.max())
    return next((turn for turn in (math.tau, 360.0) if 0.95 < (high - low) / turn < 1.001), None)


def _units(selection: Selection, args: Namespace) -> str | None:
    periods, doubted = periods_by_column(args.period, selection.used), selection.doubted
    points = unwrapped(selection.points, periods) if periods else selection.points
    if len(doubted) == len(selection.used):
        doubted = {}
    kept = [at for at in range(points.shape[1]) if at not in doubted]
    rescale = needs_scale(points, doubted)
    large = dwarfing_columns(points) or [kept[at] for at in dwarfing_columns(points[:, kept])]
    if not large:
        return None
    problem = describe_dwarfing([quoted(selection.used[at]) for at in large])
    kept_periods = periods and [periods[at] for at in kept]
    flags = flag("exclude", ",".join(doubted.values()) or None) + ["--scale", "zscore"] * rescale
    flags += period_flag(kept_periods) if doubted else []
    rows = np.sort(sample_rows(len(points), min(TRIAL_ROWS, TRIAL_VALUES // points.shape[1] + 2)))
    weights = None if selection.weights is None else selection.weights[rows]
    mended = scaled(points[rows][:, kept], kept_periods, "zscore" if rescale else None)
    # A given d_cut or delta_min is in the present units, so no command could keep it.
    lengths = [name for name in ("d_cut", "delta_min") if getattr(args, name) is not None]
    if not lengths and _is_clearly_better(mended, (points[rows], periods), weights, args):
        end = args.argv.index("--") if "--" in args.argv else len(args.argv)
        command = shell_line(["dpc", *args.argv[:end], *flags, *args.argv[end:]])
        return f"{problem}; this finds clusters that are clearly better supported: {command}"
    return f"{problem}; unless that is meant, consider {shell_line(flags)}"


def _is_clearly_better(
    ours: tuple[Floats, Periods | None],
    theirs: tuple[Floats, Periods | None],
    weights: Floats | None,
    args: Namespace,
) -> bool:
    """Whether another count, above one, has far more support in `ours` than any in `theirs`."""

    def support(points: Floats, periods: Periods | None) -> Floats:
        model = DensityPeaks(metric=args.metric, period=periods, n_jobs=args.n_jobs)
        tree = record_of(model.fit(points, sample_weight=weights).graph_).tree
        assert tree is not None
        return tree.support

    with warnings.catch_warnings(), suppress(ValueError):  # The real run will say what is wrong.
        warnings.simplefilter("ignore")
        new, old = support(*ours), support(*theirs)
        return bool(new.argmax() not in (0, old.argmax()) and new.max() > CLEARLY * old.max())
    return False
