"""Warnings that other flags may suit the table better."""

import math
import warnings
from argparse import Namespace

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.arguments import period_flag
from dpc_fast._cli.tables.reading import Selection
from dpc_fast._cli.tables.table import listed, quoted
from dpc_fast._inputs.names import name_words

DWARFING_RATIO = 50
_ANGLE_WORDS = {"phi", "psi", "chi", "omega", "dihedral", "torsion", "angle", "azimuth", "heading"}
_PLAIN_METRICS = ("euclidean", "manhattan", "chebyshev")  # which add up differences of columns


def give_hints(selection: Selection, args: Namespace) -> None:
    if args.metric not in _PLAIN_METRICS:
        return
    wrapping = None if args.period else _wrapping(selection, args)
    hints = [_other_metric(selection, args), wrapping]
    if selection.hint is None and args.scale is None:
        hints.append(_dwarfing(selection, has_periods=bool(wrapping or args.period)))
    for hint in filter(None, hints):
        warnings.warn(hint, stacklevel=2)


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


def _dwarfing(selection: Selection, has_periods: bool) -> str | None:
    half_spans = np.array([column.max() / 2 - column.min() / 2 for column in selection.points.T])
    widest, *others = np.argsort(-half_spans)
    if not others or not 0 < half_spans[others[0]] < half_spans[widest] / DWARFING_RATIO:
        return None
    return (
        f"the range of column {quoted(selection.used[widest])} "
        f"({2 * float(half_spans[widest]):.3g}) dwarfs the next "
        f"({2 * float(half_spans[others[0]]):.3g}), so it decides the clusters almost alone; "
        f"--exclude it{' (and drop any entry for it in --period)' * has_periods} if it is no "
        "measurement, or else consider --scale zscore"
    )
