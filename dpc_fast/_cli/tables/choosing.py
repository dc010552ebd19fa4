"""Decides which columns are the coordinates."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.distances import likely_distances, matrix_columns
from dpc_fast._cli.tables.doubts import warn_of_doubts
from dpc_fast._cli.tables.roles import reasons_to_skip
from dpc_fast._cli.tables.scanning import Scan
from dpc_fast._inputs.names import LATITUDE, LONGITUDE, name_words


class Choice(NamedTuple):
    used: list[Column]
    reasons: dict[int, str]  # by position, why each other column is skipped
    hint: tuple[str, str] | None = None  # a metric that seems to suit better, and why
    doubted: Sequence[Column] = ()  # those that a warning offers to exclude


def choose_columns(scan: Scan, metric: str) -> Choice:
    if scan.is_named:
        choice = Choice(scan.candidates, {})
    elif metric == "precomputed":
        choice = Choice(*matrix_columns(scan))
    else:
        choice = _measurements(scan, metric)
    used, reasons, hint, doubted = choice
    if not used:
        skipped = ", ".join(f"{c} ({reasons[c.position]})" for c in scan.candidates[:8])
        raise ValueError(
            f"it has no column of numbers to cluster, only {skipped or 'the weights'}; name the "
            "columns with --columns, or check --delimiter"
        )
    if metric == "haversine":
        used = _in_haversine_order(used, scan.is_named)
    return Choice(used, reasons | scan.reasons, hint, doubted)


def _measurements(scan: Scan, metric: str) -> Choice:
    reasons = reasons_to_skip(scan.candidates)
    used = [column for column in scan.candidates if column.position not in reasons]
    places = _latitude_and_longitude(used)
    if metric == "haversine":
        return Choice(places or used, reasons)
    if form := likely_distances(scan):
        return Choice(used, reasons, ("precomputed", f"the table looks like {form}, not points"))
    doubted = warn_of_doubts(used, scan.columns)
    if places and _are_degrees(*places):
        problem = "mixed with other columns" if len(used) > 2 else "taken as a flat map"
        why = f"{places[0]} and {places[1]} look like places on Earth, but are {problem}"
        return Choice(used, reasons, ("haversine", why), doubted)
    return Choice(used, reasons, doubted=doubted)


def _are_degrees(latitude: Column, longitude: Column) -> bool:
    north, east = latitude.finite_values(), longitude.finite_values()
    return bool(np.all(np.abs(north) <= 90) and np.all((east >= -180) & (east <= 360)))


def _in_haversine_order(used: list[Column], is_chosen: bool) -> list[Column]:
    if len(used) != 2:
        raise ValueError(
            f"--metric haversine needs 2 columns, not {len(used)}; name them with "
            "--columns LATITUDE,LONGITUDE"
        )
    pair = _latitude_and_longitude(used)
    if pair != used and is_chosen == bool(pair):
        latitude, longitude = pair or used
        advice = "as their names say" if pair else "and --columns sets another order"
        warnings.warn(
            f"{latitude} is taken as the latitude and {longitude} as the longitude, {advice}",
            stacklevel=2,
        )
    return pair or used


def _latitude_and_longitude(columns: Sequence[Column]) -> list[Column] | None:
    latitudes = [c for c in columns if LATITUDE.intersection(name_words(c.name))]
    longitudes = [c for c in columns if LONGITUDE.intersection(name_words(c.name))]
    if len(latitudes) == len(longitudes) == 1 and latitudes != longitudes:
        return latitudes + longitudes
    return None
